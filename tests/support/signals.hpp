#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "spectrum/dft_spectrum.hpp"

namespace cwswarm::testing {

/// The paper's sampling, in the default band unless one is given.
inline std::unique_ptr<ArraySpectrum> paper_spectrum(std::vector<Pulsar> pulsars,
                                                     double fmin_hz = default_fmin_hz({}),
                                                     double fmax_hz = default_fmax_hz({})) {
  return make_dft_spectrum(std::move(pulsars), {},
                           band_grid(EvenSampling().span_s(), 32, fmin_hz, fmax_hz));
}

inline std::vector<Pulsar> ipta12() { return built_in_array("ipta12").value(); }

inline Source virgo_with(double h0, double chirp_mass_msun = 0) {
  Source source = virgo_source();
  source.h0 = h0;
  source.chirp_mass_msun = chirp_mass_msun;
  return source;
}

/// Adds the source to the data, and returns its pulsar phases.
inline std::vector<double> inject(ArraySpectrum& spectrum, const Source& source) {
  std::vector<PulsarSignal> signals;
  std::vector<double> phases_rad;
  for (const Pulsar& pulsar : spectrum.pulsars()) {
    signals.push_back(pulsar_signal(source, pulsar));
    phases_rad.push_back(signals.back().phase_rad);
  }
  spectrum.add_signals(signals);
  return phases_rad;
}

/// Unit noise under a metric of any size, shape and orientation.
inline Projection random_projection(RandomStream& random, double axis_ratio) {
  const double major = 1e7 * std::pow(10, random.uniform());
  return {.whitened = {random.normal(), axis_ratio > 0 ? random.normal() : 0},
          .metric = {.axis = std::polar(1.0, random.uniform(0, two_pi)),
                     .major = major,
                     .minor = axis_ratio * major}};
}

/// One frequency, whose projections the test sets.
class GivenSpectrum final : public Spectrum {
 public:
  GivenSpectrum(std::vector<Pulsar> pulsars, std::vector<Projection> projections, bool isotropic)
      : pulsars_(std::move(pulsars)), projections_(std::move(projections)), isotropic_(isotropic) {
    for (const Projection& projection : projections_) power_ += std::norm(projection.whitened);
  }

  [[nodiscard]] const std::vector<Pulsar>& pulsars() const override { return pulsars_; }
  [[nodiscard]] const FrequencyGrid& grid() const override { return grid_; }
  [[nodiscard]] double reference_time_s() const override { return 0; }
  [[nodiscard]] bool is_isotropic() const override { return isotropic_; }
  void slice(std::size_t /*bin*/, std::span<Projection> out) override {
    std::copy(projections_.begin(), projections_.end(), out.begin());
  }
  void swept_slice(std::size_t bin, std::size_t /*stride*/, std::span<Projection> out) override {
    slice(bin, out);
  }
  std::span<const double> power() override { return {&power_, 1}; }

 private:
  std::vector<Pulsar> pulsars_;
  std::vector<Projection> projections_;
  bool isotropic_;
  FrequencyGrid grid_ = single_frequency_grid(1e-8);
  double power_ = 0;
};

}  // namespace cwswarm::testing

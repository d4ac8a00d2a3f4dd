#pragma once

#include <complex>
#include <vector>

#include "spectrum/noise_refit.hpp"

namespace cwswarm {

/// Another spectrum's data, altered. That spectrum must outlive the view and keep its data.
class SpectrumView final : public Spectrum {
 public:
  static SpectrumView without_pulsar(Spectrum& base, std::size_t pulsar);

  /// Every pulsar is moved to a direction of its own, drawn isotropically.
  static SpectrumView sky_scrambled(Spectrum& base, RandomKey key);

  /// Every pulsar's data are turned by an angle of its own, the same at all frequencies.
  static SpectrumView phase_shifted(Spectrum& base, RandomKey key);

  [[nodiscard]] const std::vector<Pulsar>& pulsars() const override { return pulsars_; }
  [[nodiscard]] const FrequencyGrid& grid() const override { return base_->grid(); }
  [[nodiscard]] double reference_time_s() const override { return base_->reference_time_s(); }
  [[nodiscard]] bool is_isotropic() const override { return base_->is_isotropic(); }
  [[nodiscard]] double leakage(std::size_t bin) const override { return base_->leakage(bin); }
  void slice(std::size_t bin, std::span<Projection> out) override;
  void swept_slice(std::size_t bin, std::size_t stride, std::span<Projection> out) override;
  std::span<const double> power() override;
  WidebandData wideband() override;

  /// A source's series is not turned, and its tones are.
  NoiseRefit* noise_refit() override;

 private:
  class Refit;

  explicit SpectrumView(Spectrum& base);
  void alter_into(std::span<Projection> out) const;

  Spectrum* base_;
  std::vector<Pulsar> pulsars_;
  std::vector<std::size_t> index_in_base_;
  std::vector<std::complex<double>> turns_;
  std::vector<Projection> base_slice_;
  std::vector<double> subset_power_;
  std::shared_ptr<NoiseRefit> refit_;
};

}  // namespace cwswarm

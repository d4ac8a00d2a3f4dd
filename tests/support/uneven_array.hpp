#pragma once

#include "model/distance_prior.hpp"
#include "spectrum/dense_likelihood.hpp"
#include "spectrum/likelihood_spectrum.hpp"
#include "spectrum/pulsar_fit.hpp"

namespace cwswarm::testing {

inline constexpr double uneven_start_s = 53000 * day_s;
inline constexpr double uneven_span_s = 12 * year_s;

/// Uneven epochs, spans and uncertainties, with red noise and every kind of prior on distance.
inline std::vector<TimedPulsar> uneven_pulsars() {
  const std::vector<Pulsar> pulsars{{"near", {1.0, 0.5}, 0.16, {}, 0.002},
                                    {"usual", {2.6, -0.4}, 1.1},
                                    {"parallax", {4.1, 0.1}, 0.8, {}, 0.25, true},
                                    {"unknown", {5.5, -0.9}},
                                    {"vague", {0.2, 0.9}, 2.0, {}, 1.0}};
  RandomStream random({.seed = 14}, Purpose::source);
  std::vector<TimedPulsar> timed;
  for (const Pulsar& pulsar : pulsars) {
    const double late_s = 0.1 * uneven_span_s * static_cast<double>(timed.size());
    TimedPulsar& one = timed.emplace_back(TimedPulsar{
        .pulsar = pulsar, .backends = {{"only"}}, .power_laws = {{"red", -14.2, 4.3, 6}}});
    constexpr int epochs = 56;
    for (int n = 0; n < epochs; ++n) {
      const double place = n == 0 || n == epochs - 1 ? n : n + random.uniform(-0.45, 0.45);
      one.times_s.push_back(uneven_start_s + late_s +
                            (uneven_span_s - late_s) * place / (epochs - 1));
      one.uncertainties_s.push_back(random.uniform(1e-7, 3e-7));
      one.residuals_s.push_back(one.uncertainties_s.back() * random.normal());
      one.radio_mhz.push_back(1400);
      one.backend_of.push_back(0);
    }
  }
  return timed;
}

/// With the astrometric timing model.
inline std::unique_ptr<ArraySpectrum> uneven_spectrum(const std::vector<TimedPulsar>& timed,
                                                      double fmin_hz, double fmax_hz) {
  const NodeLattice lattice = node_lattice(band_grid(uneven_span_s, 32, fmin_hz, fmax_hz),
                                           uneven_start_s, uneven_start_s + uneven_span_s);
  std::vector<Pulsar> pulsars;
  std::vector<CompressedPulsar> compressed;
  for (const TimedPulsar& pulsar : timed) {
    pulsars.push_back(pulsar.pulsar);
    compressed.push_back(PulsarFit(pulsar, TimingModel::astrometric, lattice).compressed());
  }
  return make_likelihood_spectrum(pulsars, lattice, compressed);
}

/// One pulsar of uneven_spectrum, by the definition of its likelihood.
inline DenseLikelihood dense_astrometric(const TimedPulsar& pulsar) {
  std::vector<DenseLikelihood::Column> design(7);
  for (const double time_s : pulsar.times_s) {
    const double years = (time_s - uneven_start_s) / year_s;
    const std::array row{1.0,
                         years,
                         years * years,
                         std::cos(two_pi * years),
                         std::sin(two_pi * years),
                         std::cos(2 * two_pi * years),
                         std::sin(2 * two_pi * years)};
    for (std::size_t k = 0; k < row.size(); ++k) design[k].push_back(row[k]);
  }
  return {pulsar, design};
}

/// Adds an exact chirp of this S/N, with drawn distances and phases. Returns it with its strain.
inline Source inject_chirp(ArraySpectrum& data, Source source, double snr, RandomStream& random) {
  source.h0 = 1;
  std::vector<PulsarSignal> signals;
  double squared_snr = 0;
  for (Pulsar pulsar : data.pulsars()) {
    pulsar.distance_kpc = DistancePrior(pulsar).draw_kpc(random);
    signals.push_back(chirping(pulsar_signal(source, pulsar, random.uniform(0, two_pi)), source));
    squared_snr += std::pow(data.snr(signals.size() - 1, signals.back()), 2);
  }
  source.h0 = snr / std::sqrt(squared_snr);
  for (PulsarSignal& signal : signals) signal.series_scale = source.h0;
  data.add_signals(signals);
  return source;
}

inline Source random_binary(double frequency_hz, double mass_msun, RandomStream& random) {
  return {
      random.isotropic_position(), frequency_hz, 0, random.uniform(-1, 1), random.uniform(0, pi),
      random.uniform(0, two_pi),   mass_msun};
}

}  // namespace cwswarm::testing

#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "cwswarm/errors.hpp"
#include "spectrum/dft_spectrum.hpp"

// The arrays and data sets on which the search is measured.
namespace cwswarm {

/// A built-in array, or one of: "random<N>", "equal<N>", "clustered<N>", "dominant<N>".
inline std::vector<Pulsar> trial_array(const std::string& name) {
  if (auto pulsars = built_in_array(name)) return *pulsars;
  const std::size_t digits = name.find_first_of("0123456789");
  const std::string kind = name.substr(0, digits);
  if (digits == std::string::npos ||
      (kind != "random" && kind != "equal" && kind != "clustered" && kind != "dominant")) {
    throw InputError("the array is '" + name +
                     "'; allowed are ipta12, ipta30, randomN, equalN, clusteredN and dominantN");
  }
  const std::size_t count = std::stoul(name.substr(digits));
  RandomStream random({.seed = count, .case_index = kind.size()}, Purpose::sky_scramble);
  std::vector<Pulsar> pulsars;
  for (std::size_t j = 0; j < count; ++j) {
    Vector3 direction = unit_vector(random.isotropic_position());
    if (kind == "clustered") direction = 0.3 * direction + Vector3{0.6, 0, 0.8};  // within 17 deg
    double rms_s = kind == "equal" ? 200e-9 : 100e-9 * std::pow(10, random.uniform());
    if (kind == "dominant" && j == 0) rms_s = 10e-9;
    pulsars.push_back({.name = "P" + std::to_string(j),
                       .position = sky_position(direction),
                       .distance_kpc = random.uniform(0.3, 3),
                       .rms_s = rms_s});
  }
  return pulsars;
}

/// The array in the default band.
inline std::unique_ptr<ArraySpectrum> trial_spectrum(const std::string& name,
                                                     EvenSampling sampling = {}) {
  constexpr std::size_t oversample = 32;
  return make_dft_spectrum(trial_array(name), sampling,
                           band_grid(sampling.span_s(), oversample, default_fmin_hz(sampling),
                                     default_fmax_hz(sampling)));
}

/// Noise, and for an S/N above 0 a source with random angles and phases between 5 and 100 nHz.
inline void set_trial_data(ArraySpectrum& spectrum, RandomKey key, double snr) {
  spectrum.set_noise(key);
  if (snr <= 0) return;
  RandomStream random(key, Purpose::source);
  const Source source{.position = random.isotropic_position(),
                      .frequency_hz = 5e-9 * std::pow(20, random.uniform()),
                      .h0 = 1e-14,
                      .cos_inclination = random.uniform(-1, 1),
                      .psi_rad = random.uniform(0, pi),
                      .phi0_rad = random.uniform(0, two_pi)};
  std::vector<PulsarSignal> signals;
  double snr_squared = 0;
  for (const Pulsar& pulsar : spectrum.pulsars()) {
    signals.push_back(pulsar_signal(source, pulsar, random.uniform(0, two_pi)));
    snr_squared += std::pow(spectrum.snr(signals.size() - 1, signals.back()), 2);
  }
  for (PulsarSignal& signal : signals) {
    signal.earth_term.amplitude_s *= snr / std::sqrt(snr_squared);
    signal.pulsar_term.amplitude_s *= snr / std::sqrt(snr_squared);
  }
  spectrum.add_signals(signals);
}

}  // namespace cwswarm

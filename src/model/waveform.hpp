#pragma once

#include <complex>

#include "model/pulsar.hpp"
#include "model/source.hpp"

namespace cwswarm {

/// The residual Re(amplitude exp(2 pi i f t)), with t = 0 at the data set's first epoch.
struct Tone {
  double frequency_hz = 0;
  std::complex<double> amplitude_s;
};

/// One pulsar's signal: the sum of two tones.
struct PulsarSignal {
  Tone earth_term;
  Tone pulsar_term;
  double phase_rad = 0;  ///< how far the pulsar term lags at t = 0, in [0, 2 pi)

  [[nodiscard]] double residual_s(double time_s) const;
};

/// Throws InputError if the pulsar has no distance.
PulsarSignal pulsar_signal(const Source& source, const Pulsar& pulsar);

/// The signal with the pulsar term's phase given, for a distance that is not known to a
/// wavelength. Only an evolving source then needs the distance, for the pulsar term's frequency.
PulsarSignal pulsar_signal(const Source& source, const Pulsar& pulsar, double phase_rad);

/// Zhu et al. (2016), eq. 26.
double reduced_distance_kpc(double phase_rad, double frequency_hz, double separation_rad);

}  // namespace cwswarm

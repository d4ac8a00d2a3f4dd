#pragma once

#include <complex>
#include <functional>
#include <span>
#include <vector>

#include "model/pulsar.hpp"
#include "model/source.hpp"

namespace cwswarm {

/// The residual Re(amplitude exp(2 pi i f t)), with t = 0 at the data set's first epoch.
struct Tone {
  double frequency_hz = 0;
  std::complex<double> amplitude_s;
};

/// Residuals in seconds at rising times, which lie between the data set's first epoch, t = 0, and
/// its last.
using TimeSeries = std::function<std::vector<double>(std::span<const double> times_s)>;

/// One pulsar's signal: the sum of two tones, or any time series.
struct PulsarSignal {
  Tone earth_term;
  Tone pulsar_term;
  double phase_rad = 0;  ///< how far the pulsar term lags at t = 0, in [0, 2 pi)

  /// If set, this times `series_scale` is the signal, and the tones only describe it at t = 0.
  TimeSeries series;
  double series_scale = 1;

  [[nodiscard]] double residual_s(double time_s) const;
  [[nodiscard]] std::vector<double> residuals_s(std::span<const double> times_s) const;
};

/// Throws InputError if the pulsar has no distance.
PulsarSignal pulsar_signal(const Source& source, const Pulsar& pulsar);

/// The signal with the pulsar term's phase given, for a distance that is not known to a
/// wavelength. Only an evolving source then needs the distance, for the pulsar term's frequency.
PulsarSignal pulsar_signal(const Source& source, const Pulsar& pulsar, double phase_rad);

/// The two tones of this source's signal, with each followed in frequency and size through the
/// span.
PulsarSignal chirping(PulsarSignal signal, const Source& source);

/// Zhu et al. (2016), eq. 26.
double reduced_distance_kpc(double phase_rad, double frequency_hz, double separation_rad);

}  // namespace cwswarm

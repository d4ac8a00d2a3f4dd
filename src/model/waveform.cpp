#include "model/waveform.hpp"

#include <fmt/core.h>

#include <array>

#include "cwswarm/errors.hpp"
#include "model/antenna.hpp"
#include "model/chirp.hpp"

namespace cwswarm {
namespace {

/// Zhu et al. (2016), eq. 6: how much earlier the wave passed the pulsar.
double pulsar_delay_s(const Source& source, const Pulsar& pulsar) {
  if (!pulsar.distance_kpc) {
    throw InputError(fmt::format(
        "pulsar {} has no distance, and its pulsar term needs one; give it a distance_kpc",
        pulsar.name));
  }
  const Vector3 offset = unit_vector(pulsar.position) - unit_vector(source.position);
  return *pulsar.distance_kpc * kiloparsec_m / light_speed_m_s * dot(offset, offset) / 2;
}

double tone_value_s(const Tone& tone, double time_s) {
  return (tone.amplitude_s * std::polar(1.0, two_pi * tone.frequency_hz * time_s)).real();
}

}  // namespace

double PulsarSignal::residual_s(double time_s) const {
  if (series) return series_scale * series({&time_s, 1}).front();
  return tone_value_s(earth_term, time_s) + tone_value_s(pulsar_term, time_s);
}

std::vector<double> PulsarSignal::residuals_s(std::span<const double> times_s) const {
  std::vector<double> values = series ? series(times_s) : std::vector<double>(times_s.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = series ? series_scale * values[i] : residual_s(times_s[i]);
  return values;
}

PulsarSignal pulsar_signal(const Source& source, const Pulsar& pulsar) {
  return pulsar_signal(source, pulsar, -phase_at(source, -pulsar_delay_s(source, pulsar)));
}

PulsarSignal pulsar_signal(const Source& source, const Pulsar& pulsar, double phase_rad) {
  const AntennaPattern pattern =
      antenna_pattern(sky_frame(source.position), unit_vector(pulsar.position));
  const Amplitudes amplitudes = amplitudes_of(source);
  const std::complex<double> earth =
      pattern.plus * amplitudes.plus + pattern.cross * amplitudes.cross;
  const double earlier_hz = source.chirp_mass_msun > 0
                                ? frequency_at(source, -pulsar_delay_s(source, pulsar))
                                : source.frequency_hz;
  // The strain goes as f^(2/3), and the residual as the strain over f.
  const double growth = std::cbrt(source.frequency_hz / earlier_hz);
  return {.earth_term = {source.frequency_hz, earth},
          .pulsar_term = {earlier_hz, -earth * std::polar(growth, -phase_rad)},
          .phase_rad = wrap_positive(phase_rad)};
}

PulsarSignal chirping(PulsarSignal signal, const Source& source) {
  signal.series = [source, tones = std::array{signal.earth_term, signal.pulsar_term}](
                      std::span<const double> times_s) {
    std::vector<double> values(times_s.size());
    for (const Tone& tone : tones) {
      const Chirp chirp =
          chirp_of({.frequency_hz = tone.frequency_hz, .chirp_mass_msun = source.chirp_mass_msun});
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] += (tone.amplitude_s * chirp.wave(times_s[i])).real();
    }
    return values;
  };
  return signal;
}

double reduced_distance_kpc(double phase_rad, double frequency_hz, double separation_rad) {
  const double half_chord = std::sin(separation_rad / 2);
  return light_speed_m_s * phase_rad /
         (two_pi * frequency_hz * 2 * half_chord * half_chord * kiloparsec_m);
}

}  // namespace cwswarm

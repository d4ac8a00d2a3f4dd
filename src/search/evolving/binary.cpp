#include "search/evolving/binary.hpp"

#include <algorithm>

namespace cwswarm::evolving {
namespace {

Amplitudes times(std::complex<double> factor, const Amplitudes& amplitudes) {
  return {factor * amplitudes.plus, factor * amplitudes.cross};
}

}  // namespace

Track track_of(const Chirp& chirp, double span_s) {
  const double cycles = chirp.phase_rad(span_s) / two_pi;
  return {cycles, 4 * cycles - 8 * chirp.phase_rad(span_s / 2) / two_pi};
}

Chirp chirp_with(double cycles, double rate_hz, double span_s) {
  return {two_pi * cycles / Chirp{1, rate_hz}.phase_rad(span_s), rate_hz};
}

Binary with_rate(const Binary& binary, double rate_hz, double span_s) {
  const Track before = track_of(binary.chirp, span_s);
  const Chirp chirp = chirp_with(before.cycles, rate_hz, span_s);
  // The mean phase lies drift / 24 cycles above that at the middle.
  const double shift_rad = two_pi * (before.drift - track_of(chirp, span_s).drift) / 24;
  return {binary.sky, chirp, times(std::polar(1.0, shift_rad), binary.amplitudes)};
}

SkyFrame moved(const SkyFrame& sky, double east_rad, double north_rad) {
  const Vector3 direction = normalised(sky.direction + east_rad * sky.east + north_rad * sky.north);
  const Vector3 sum = sky.direction + direction;
  const double scale = 1 / dot(sum, direction);
  const auto carried = [&](Vector3 axis) { return axis - scale * dot(axis, direction) * sum; };
  return {direction, carried(sky.east), carried(sky.north)};
}

Amplitudes amplitudes_along(const SkyFrame& axes, const Binary& binary) {
  const std::complex<double> turn(dot(axes.north, binary.sky.north),
                                  dot(axes.north, binary.sky.east));
  const std::complex<double> twice = turn * turn / std::norm(turn);
  const auto& [plus, cross] = binary.amplitudes;
  return {twice.real() * plus - twice.imag() * cross, twice.imag() * plus + twice.real() * cross};
}

Source source_of(const Binary& binary, SkyPosition position, double span_s) {
  Source source = source_from(
      times(1.0 / binary.chirp.wave(span_s / 2), amplitudes_along(sky_frame(position), binary)),
      position, binary.chirp.frequency_hz);
  source.chirp_mass_msun = binary.chirp.chirp_mass_msun();
  return source;
}

Binary binary_of(const Source& source, double span_s) {
  const Chirp chirp = chirp_of(source);
  return {sky_frame(source.position), chirp, times(chirp.wave(span_s / 2), amplitudes_of(source))};
}

ChirpLimits::ChirpLimits(double low_hz, double high_hz, double highest_hz, double max_mass_msun,
                         double span_s)
    : low_hz_(low_hz),
      high_hz_(high_hz),
      highest_hz_(highest_hz),
      max_mass_msun_(max_mass_msun),
      span_s_(span_s),
      rate_at_highest_hz_(
          chirp_of({.frequency_hz = highest_hz, .chirp_mass_msun = max_mass_msun}).rate_hz) {}

double ChirpLimits::most_rate_hz(double frequency_hz) const {
  const double share = to_eight_thirds(frequency_hz / highest_hz_);
  double too_high = std::min(share * rate_at_highest_hz_, (1 - share) / span_s_);
  if (Chirp{frequency_hz, too_high}.orbits_until(span_s_)) return too_high;
  double allowed = 0;
  for (int halving = 0; halving < 36; ++halving) {
    const double middle = (allowed + too_high) / 2;
    (Chirp{frequency_hz, middle}.orbits_until(span_s_) ? allowed : too_high) = middle;
  }
  return allowed;
}

Chirp ChirpLimits::nearest(const Chirp& chirp) const {
  const double frequency_hz = std::clamp(chirp.frequency_hz, low_hz_, high_hz_);
  return {frequency_hz,
          chirp.rate_hz > 0 ? std::min(chirp.rate_hz, most_rate_hz(frequency_hz)) : 0};
}

}  // namespace cwswarm::evolving

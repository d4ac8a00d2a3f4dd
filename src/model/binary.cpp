#include "model/binary.hpp"

namespace cwswarm {
namespace {

Amplitudes times(std::complex<double> factor, const Amplitudes& amplitudes) {
  return {factor * amplitudes.plus, factor * amplitudes.cross};
}

}  // namespace

std::complex<double> earth_term(const Source& source, Vector3 pulsar) {
  return earth_term(antenna_pattern(sky_frame(source.position), pulsar), amplitudes_of(source));
}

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

Binary binary_of(const Source& source, const Chirp& chirp, double span_s) {
  return {sky_frame(source.position), chirp, times(chirp.wave(span_s / 2), amplitudes_of(source))};
}

}  // namespace cwswarm

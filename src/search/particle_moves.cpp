#include "search/particle_moves.hpp"

#include <array>
#include <cmath>

#include "core/constants.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

Vector3 vector_field(const Particle& particle, std::size_t first) {
  return {particle.fields[first], particle.fields[first + 1], particle.fields[first + 2]};
}

void set_vector_field(Particle& particle, std::size_t first, Vector3 vector) {
  particle.fields[first] = static_cast<float>(vector.x);
  particle.fields[first + 1] = static_cast<float>(vector.y);
  particle.fields[first + 2] = static_cast<float>(vector.z);
}

/// Four numbers from -1 to 1 for the price of one. A random step needs few digits.
std::array<double, 4> four_coarse_uniforms(RandomStream& random) {
  std::array<double, 4> values{};
  std::uint64_t bits = random.bits();
  for (double& value : values) {
    value = static_cast<std::int16_t>(bits & 0xFFFFU) / 32768.0;
    bits >>= 16U;
  }
  return values;
}

/// The polarisation's ellipse, turned by about this angle and with its minor axis scaled.
Amplitudes turned(const Amplitudes& amplitudes, double angle_rad, double minor_scale) {
  const auto& [plus, cross] = amplitudes;
  // The conjugate wave, at the phase where the two share their major axis, has the opposite minor.
  const std::complex<double> square = plus * plus + cross * cross;
  const std::complex<double> mirror = square / std::sqrt(std::norm(square) + 1e-20);
  const auto thinned = [&](std::complex<double> part) {
    return (1 + minor_scale) * part + (1 - minor_scale) * mirror * std::conj(part);
  };
  return {thinned(plus + angle_rad * cross), thinned(cross - angle_rad * plus)};
}

}  // namespace

Particle particle_at(const SkyFrame& frame) {
  Particle particle;
  set_vector_field(particle, Particle::direction_x, frame.direction);
  set_vector_field(particle, Particle::axis_x, frame.north);
  particle.fields[Particle::plus_re] = 1;
  particle.fields[Particle::inverse_amplitude] = 1;
  particle.fields[Particle::damping] = tuning::descent::starting_damping;
  return particle;
}

Particle particle_at_pole() { return particle_at({.direction = {0, 0, 1}, .north = {1, 0, 0}}); }

Vector3 direction_of(const Particle& particle) {
  return vector_field(particle, Particle::direction_x);
}
Vector3 axis_of(const Particle& particle) { return vector_field(particle, Particle::axis_x); }

void set_polarisation(Particle& particle, const Amplitudes& amplitudes) {
  const double scale = 1 / std::sqrt(std::norm(amplitudes.plus) + std::norm(amplitudes.cross));
  particle.fields[Particle::plus_re] = static_cast<float>(scale * amplitudes.plus.real());
  particle.fields[Particle::plus_im] = static_cast<float>(scale * amplitudes.plus.imag());
  particle.fields[Particle::cross_re] = static_cast<float>(scale * amplitudes.cross.real());
  particle.fields[Particle::cross_im] = static_cast<float>(scale * amplitudes.cross.imag());
}

Particle moved_to(const Particle& particle, Vector3 direction) {
  const Vector3 unit = normalised(direction);
  const Vector3 axis = axis_of(particle);
  Particle moved = particle;
  set_vector_field(moved, Particle::direction_x, unit);
  set_vector_field(moved, Particle::axis_x, normalised(axis - dot(axis, unit) * unit));
  return moved;
}

Particle moved_beside(const Particle& particle, Vector3 centre, std::complex<double> offset_rad) {
  const Vector3 axis = axis_of(particle);
  return moved_to(particle, centre + offset_rad.real() * axis +
                                offset_rad.imag() * cross(direction_of(particle), axis));
}

Particle opposite_of(const Particle& particle, RandomStream& random) {
  using P = Particle;
  Particle twin = particle;
  for (const auto f : {P::direction_x, P::direction_y, P::direction_z, P::cross_re, P::cross_im})
    twin.fields[f] *= -1;
  twin.fields[P::inverse_amplitude] *= static_cast<float>(std::pow(10, random.uniform(-2.7, 0.3)));
  twin.fields[P::damping] = tuning::descent::starting_damping;
  return twin;
}

Particle neighbour_of(const Particle& particle, bool fixed_sky, RandomStream& random) {
  using P = Particle;
  using namespace tuning::starts;
  const auto [size, along_axis, across_axis, amplitude_step] = four_coarse_uniforms(random);
  const std::array<double, 4> change = four_coarse_uniforms(random);
  const bool is_turned = random.uniform() < turned_share;
  const std::complex<double> step_rad = (is_turned ? turned_step_rad : neighbour_step_rad) * size *
                                        std::complex(along_axis, across_axis);
  Particle child = fixed_sky ? particle : moved_beside(particle, direction_of(particle), step_rad);
  const auto& f = particle.fields;
  const Amplitudes own{{f[P::plus_re], f[P::plus_im]}, {f[P::cross_re], f[P::cross_im]}};
  const double scale = neighbour_polarisation_step * size;
  set_polarisation(child, is_turned
                              ? turned(own, largest_turn_rad * size * change[0], change[1])
                              : Amplitudes{own.plus + scale * std::complex(change[0], change[1]),
                                           own.cross + scale * std::complex(change[2], change[3])});
  child.fields[P::inverse_amplitude] *= static_cast<float>(0.3 + 0.8 * amplitude_step);
  child.fields[P::damping] = tuning::descent::starting_damping;
  return child;
}

Particle displaced(const Particle& particle, double most_rad, RandomStream& random) {
  const double distance_rad = random.uniform(0, most_rad);
  Particle child = moved_beside(particle, direction_of(particle),
                                std::polar(distance_rad, random.uniform(0, two_pi)));
  child.fields[Particle::damping] = tuning::descent::starting_damping;
  return child;
}

}  // namespace cwswarm

#include "model/source.hpp"

#include <cmath>
#include <limits>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

constexpr std::complex<double> imaginary_unit{0, 1};

/// ln(f(t) / f0), without cancellation for a binary that hardly evolves.
double log_frequency_ratio(const Source& source, double time_s) {
  return -3.0 / 8 * std::log1p(-time_s / time_to_merger_s(source));
}

}  // namespace

Source virgo_source() {
  return {.position = {3.2594, 0.2219},
          .frequency_hz = 1e-8,
          .cos_inclination = 0.88,
          .psi_rad = 0.5,
          .phi0_rad = 2.89};
}

Amplitudes amplitudes_of(const Source& source) {
  const std::complex<double> carrier =
      source.h0 / (two_pi * source.frequency_hz) * std::polar(1.0, source.phi0_rad);
  const std::complex<double> sine =
      -imaginary_unit * (1 + source.cos_inclination * source.cos_inclination) * carrier;
  const std::complex<double> cosine = 2 * source.cos_inclination * carrier;
  const double cos_2psi = std::cos(2 * source.psi_rad);
  const double sin_2psi = std::sin(2 * source.psi_rad);
  return {.plus = sine * cos_2psi + cosine * sin_2psi,
          .cross = sine * sin_2psi - cosine * cos_2psi};
}

Source source_from(const Amplitudes& amplitudes, SkyPosition position, double frequency_hz) {
  // The circular polarisations: h0 / (2 pi f) (1 +- cos i)^2 exp(i (phi0 +- 2 psi)).
  const std::complex<double> left = imaginary_unit * amplitudes.plus - amplitudes.cross;
  const std::complex<double> right = imaginary_unit * amplitudes.plus + amplitudes.cross;
  const double root_left = std::sqrt(std::abs(left));
  const double root_right = std::sqrt(std::abs(right));
  const double root_sum = root_left + root_right;
  const double psi_rad = wrap_positive(std::arg(left) - std::arg(right)) / 4;
  return {.position = position,
          .frequency_hz = frequency_hz,
          .h0 = two_pi * frequency_hz * root_sum * root_sum / 4,
          .cos_inclination = root_sum > 0 ? (root_left - root_right) / root_sum : 0,
          .psi_rad = psi_rad,
          .phi0_rad = wrap_positive(std::arg(left) - 2 * psi_rad)};
}

double strain(double chirp_mass_msun, double distance_mpc, double frequency_hz) {
  const double distance_s = distance_mpc * 1e3 * kiloparsec_m / light_speed_m_s;
  return 2 * std::pow(chirp_mass_msun * solar_mass_s, 5.0 / 3) *
         std::pow(pi * frequency_hz, 2.0 / 3) / distance_s;
}

double distance_mpc(double chirp_mass_msun, double h0, double frequency_hz) {
  return strain(chirp_mass_msun, 1, frequency_hz) / h0;
}

double time_to_merger_s(const Source& source) {
  if (source.chirp_mass_msun <= 0) return std::numeric_limits<double>::infinity();
  return 5.0 / 256 * std::pow(source.chirp_mass_msun * solar_mass_s, -5.0 / 3) *
         std::pow(pi * source.frequency_hz, -8.0 / 3);
}

double frequency_at(const Source& source, double time_s) {
  return source.frequency_hz * std::exp(log_frequency_ratio(source, time_s));
}

double phase_at(const Source& source, double time_s) {
  const double merger_s = time_to_merger_s(source);
  if (std::isinf(merger_s)) return two_pi * source.frequency_hz * time_s;
  return -8.0 / 5 * two_pi * source.frequency_hz * merger_s *
         std::expm1(-5.0 / 3 * log_frequency_ratio(source, time_s));
}

}  // namespace cwswarm

#include "likelihood/pulsar_phase.hpp"

#include <cmath>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

/// The circle of signals along the metric's axes, where it is an ellipse about the origin.
struct PhaseEllipse {
  std::complex<double> data;  ///< whitened, and relative to the centre
  double major;               ///< semi-axes
  double minor;

  PhaseEllipse(const Projection& projection, std::complex<double> earth_term_s)
      : data(projection.whitened - projection.metric.whiten(earth_term_s)),
        major(projection.metric.major * std::abs(earth_term_s)),
        minor(projection.metric.minor * std::abs(earth_term_s)) {}

  /// The squared distance from the data to the ellipse's point for a unit vector.
  [[nodiscard]] double chi_square(std::complex<double> unit) const {
    return std::norm(data - std::complex(major * unit.real(), minor * unit.imag()));
  }

  [[nodiscard]] std::complex<double> nearest() const {
    if (major == minor) return data == 0.0 ? 1 : data / std::abs(data);
    // The nearest point lies in the data's quadrant, where the chi-square's slope changes sign
    // once.
    const double along = major * std::abs(data.real());
    const double across = minor * std::abs(data.imag());
    const double flatness = (major - minor) * (major + minor);
    double low = 0;
    double high = 1;  // tan(angle / 2)
    std::complex<double> unit;
    for (int halving = 0; halving < 54; ++halving) {
      const double middle = (low + high) / 2;
      unit = std::complex(1 - middle * middle, 2 * middle) / (1 + middle * middle);
      const double slope = (along - flatness * unit.real()) * unit.imag() - across * unit.real();
      (slope < 0 ? low : high) = middle;
    }
    return {std::copysign(unit.real(), data.real()), std::copysign(unit.imag(), data.imag())};
  }
};

/// The mean over the ellipse of exp(-(chi-square - least) / 2), by the midpoint rule. The rule
/// converges exponentially for a periodic function once its steps resolve the narrowest peak.
double mean_weight(const PhaseEllipse& ellipse, std::complex<double> nearest, double least) {
  const double curvature = ellipse.major * (std::abs(ellipse.data) + 2 * ellipse.major);
  const auto half_turn = static_cast<long>(16 + 4 * std::sqrt(curvature));
  const double step_rad = pi / static_cast<double>(half_turn);
  // Each point and its mirror image in the major axis together fall away from a single peak, so
  // the sum may start there and stop when they no longer count.
  const auto peak = static_cast<long>(std::abs(std::arg(nearest)) / step_rad);
  constexpr double negligible = 1e-18;
  double sum = 0;
  for (const long way : {1L, -1L}) {
    for (long n = way > 0 ? peak : peak - 1; n >= 0 && n < half_turn; n += way) {
      const std::complex<double> unit = std::polar(1.0, (static_cast<double>(n) + 0.5) * step_rad);
      const double pair = std::exp((least - ellipse.chi_square(unit)) / 2) +
                          std::exp((least - ellipse.chi_square(std::conj(unit))) / 2);
      sum += pair;
      if (pair < negligible) break;
    }
  }
  return sum / static_cast<double>(2 * half_turn);
}

}  // namespace

PhaseFit best_phase(const Projection& projection, std::complex<double> earth_term_s) {
  const PhaseEllipse ellipse(projection, earth_term_s);
  const std::complex<double> unit = ellipse.nearest();
  // The pulsar term, -z exp(-i phase), points along this unit vector in the metric's axes.
  const std::complex<double> pulsar_term = unit * projection.metric.axis;
  return {.phase_rad = wrap_positive(std::arg(-earth_term_s * std::conj(pulsar_term))),
          .chi_square = ellipse.chi_square(unit)};
}

double marginal_term(const Projection& projection, std::complex<double> earth_term_s) {
  const PhaseEllipse ellipse(projection, earth_term_s);
  const std::complex<double> nearest = ellipse.nearest();
  const double least = ellipse.chi_square(nearest);
  const double log_mean = ellipse.major == ellipse.minor
                              ? log_scaled_bessel_i0(std::abs(ellipse.data) * ellipse.major)
                              : std::log(mean_weight(ellipse, nearest, least));
  return std::norm(projection.whitened) - least + 2 * log_mean;
}

double isotropic_marginal_bound(double power) {
  return power + 2 * log_scaled_bessel_i0(power / 4);
}

double log_scaled_bessel_i0(double x) {
  constexpr double near_overflow = 600;
  if (x < near_overflow) return std::log(std::cyl_bessel_i(0.0, x)) - x;
  // Abramowitz and Stegun, eq. 9.7.1.
  const double u = 1 / (8 * x);
  return std::log1p(u * (1 + u * (9.0 / 2 + u * (225.0 / 6 + u * 11025.0 / 24)))) -
         std::log(two_pi * x) / 2;
}

}  // namespace cwswarm

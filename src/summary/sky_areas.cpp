#include <algorithm>
#include <cmath>
#include <complex>

#include "summary/localisation.hpp"

namespace cwswarm {
namespace {

/// Lambert's equal-area projection maps the whole sphere onto a disc of this radius.
constexpr double lambert_radius = 2;

std::complex<double> lambert_point(const SkyFrame& centre, Vector3 direction) {
  return std::polar(length(direction - centre.direction),
                    std::atan2(dot(direction, centre.north), dot(direction, centre.east)));
}

/// The area of the part of an ellipse with semi-axes a >= b that lies on that disc.
double ellipse_area_on_sky_sr(double a, double b) {
  constexpr double r = lambert_radius;
  if (!(a > r)) return pi * a * b;
  if (b >= r) return pi * r * r;
  const double stretched_tangent = std::sqrt((a * a - r * r) / (r * r - b * b));
  return 2 * r * r * std::atan(b / a * stretched_tangent) +
         2 * a * b * (pi / 2 - std::atan(stretched_tangent));
}

/// The principal axes of points about the origin.
struct Ellipse {
  double major = not_known;
  double minor = not_known;
  double angle_rad = not_known;

  /// By how much the ellipse must be scaled to reach the point.
  [[nodiscard]] double scale_at(std::complex<double> point) const {
    const std::complex<double> turned = point * std::polar(1.0, -angle_rad);
    return std::hypot(turned.real() / major, turned.imag() / minor);
  }

  [[nodiscard]] double area_sr(double scale) const {
    return ellipse_area_on_sky_sr(scale * major, scale * minor);
  }
};

Ellipse cluster_ellipse(const Recoveries& fits, const SkyFrame& centre, bool with_outliers) {
  double count = 0;
  double radii_squared = 0;
  std::complex<double> squares;
  fits.scan([&](const Recovery& fit) {
    if (!with_outliers && fit.is_far_outlier()) return;
    const std::complex<double> point = lambert_point(centre, fit.direction_from_truth());
    ++count;
    radii_squared += std::norm(point);
    squares += point * point;
  });
  if (count < 3) return {};
  return {.major = std::sqrt((radii_squared + std::abs(squares)) / (2 * (count - 1))),
          .minor = std::sqrt(std::max(0.0, radii_squared - std::abs(squares)) / (2 * (count - 1))),
          .angle_rad = std::arg(squares) / 2};
}

}  // namespace

std::array<SkyArea, 3> sky_areas(const Recoveries& fits, const PositionSummary& position) {
  const bool with_outliers = position.far_outliers.share() > 0.5;
  const SkyFrame centre =
      sky_frame(sky_position((with_outliers ? position.all : position.rest).mean_direction));
  const Ellipse ellipse = cluster_ellipse(fits, centre, with_outliers);

  std::array<SkyArea, 3> areas{{{.sigma = 1}, {.sigma = 2}, {.sigma = 3}}};
  std::vector<double> probabilities;
  for (SkyArea& area : areas) {
    area.probability = 1 - 2 * probability_of_sigma(area.sigma);
    area.gaussian_area_sr = ellipse.area_sr(std::sqrt(-2 * std::log1p(-area.probability)));
    probabilities.push_back(area.probability);
  }
  if (!(ellipse.minor > 0)) return areas;

  const std::vector<double> scales = quantiles(fits.sample([&](const Recovery& fit) {
    return ellipse.scale_at(lambert_point(centre, fit.direction_from_truth()));
  }),
                                               probabilities);
  const auto count = static_cast<double>(position.far_outliers.total);
  for (std::size_t i = 0; i < areas.size(); ++i) {
    if ((1 - probabilities[i]) * count >= 1) areas[i].area_sr = ellipse.area_sr(scales[i]);
  }
  return areas;
}

}  // namespace cwswarm

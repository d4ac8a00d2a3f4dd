#include "core/sky.hpp"

#include "core/constants.hpp"

namespace cwswarm {

Vector3 unit_vector(SkyPosition position) { return sky_frame(position).direction; }

SkyFrame sky_frame(SkyPosition position) {
  const double cos_ra = std::cos(position.ra_rad);
  const double sin_ra = std::sin(position.ra_rad);
  const double cos_dec = std::cos(position.dec_rad);
  const double sin_dec = std::sin(position.dec_rad);
  return {.direction = {cos_dec * cos_ra, cos_dec * sin_ra, sin_dec},
          .east = {-sin_ra, cos_ra, 0},
          .north = {-sin_dec * cos_ra, -sin_dec * sin_ra, cos_dec}};
}

SkyPosition sky_position(Vector3 direction) {
  return {.ra_rad = wrap_positive(std::atan2(direction.y, direction.x)),
          .dec_rad = std::atan2(direction.z, std::hypot(direction.x, direction.y))};
}

double separation_rad(SkyPosition a, SkyPosition b) {
  const Vector3 u = unit_vector(a);
  const Vector3 v = unit_vector(b);
  return std::atan2(length(cross(u, v)), dot(u, v));
}

SkyPosition spiral_point(unsigned long index, unsigned long count) {
  const double u = static_cast<double>(index) + 0.5;
  return {.ra_rad = wrap_positive(u * pi * (3 - std::sqrt(5.0))),
          .dec_rad = std::asin(1 - 2 * u / static_cast<double>(count))};
}

double wrap_positive(double angle_rad) {
  double wrapped = std::fmod(angle_rad, two_pi);
  if (wrapped < 0) wrapped += two_pi;
  return wrapped == two_pi ? 0 : wrapped;  // a tiny negative angle rounds up to 2 pi
}

double wrap_signed(double angle_rad) { return std::remainder(angle_rad, two_pi); }

}  // namespace cwswarm

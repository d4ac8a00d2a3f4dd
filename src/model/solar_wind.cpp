#include "model/solar_wind.hpp"

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/earth_orbit.hpp"

namespace cwswarm {
namespace {

constexpr double astronomical_unit_s = 499.004784;
constexpr double astronomical_unit_pc = 4.8481368e-6;

}  // namespace

SunFromEarth sun_from_earth(double time_s, SkyPosition pulsar) {
  const Vector3 earth_au = earth_from_sun_au(time_s / day_s);
  return {length(earth_au) * astronomical_unit_s, -dot(normalised(earth_au), unit_vector(pulsar))};
}

double solar_wind_column_pc(SunFromEarth sun) {
  // Keeps the column finite straight at the Sun, and 0 / 0 away from the opposite direction.
  constexpr double margin_rad = 1e-6;
  const double angle =
      std::clamp(std::acos(std::clamp(sun.cosine, -1.0, 1.0)), margin_rad, pi - margin_rad);
  return astronomical_unit_s * astronomical_unit_pc * (pi - angle) /
         (sun.distance_s * std::sin(angle));
}

}  // namespace cwswarm

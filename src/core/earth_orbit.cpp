#include "core/earth_orbit.hpp"

#include <cmath>

#include "core/constants.hpp"

namespace cwswarm {

// The Earth-Moon barycentre follows Standish's Keplerian elements for 1800 to 2050.
Vector3 earth_from_sun_au(double mjd) {
  const double centuries = (mjd - 51544.5) / 36525;
  const auto angle_rad = [&](double at_j2000_deg, double deg_per_century) {
    return (at_j2000_deg + deg_per_century * centuries) * degree_rad;
  };
  const double axis_au = 1.00000261 + 0.00000562 * centuries;
  const double eccentricity = 0.01671123 - 0.00004392 * centuries;
  const double perihelion = angle_rad(102.93768193, 0.32327364);
  const double mean_anomaly = angle_rad(100.46457166, 35999.37244981) - perihelion;
  double anomaly = mean_anomaly;
  for (int step = 0; step < 4; ++step) anomaly = mean_anomaly + eccentricity * std::sin(anomaly);
  const double along = axis_au * (std::cos(anomaly) - eccentricity);
  const double across = axis_au * std::sqrt(1 - eccentricity * eccentricity) * std::sin(anomaly);

  constexpr double from_barycentre_au = 3.12e-5;  // on the side away from the Moon
  const double moon = angle_rad(218.3165, 481266.48);
  const double x = along * std::cos(perihelion) - across * std::sin(perihelion) -
                   from_barycentre_au * std::cos(moon);
  const double y = along * std::sin(perihelion) + across * std::cos(perihelion) -
                   from_barycentre_au * std::sin(moon);
  const double tilt = obliquity_rad + angle_rad(-0.00001531, -0.01294668);
  return {x, y * std::cos(tilt), y * std::sin(tilt)};
}

}  // namespace cwswarm

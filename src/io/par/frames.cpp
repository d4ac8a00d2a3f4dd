#include "io/par/frames.hpp"

#include <cmath>

#include "core/constants.hpp"
#include "core/earth_orbit.hpp"

namespace cwswarm {

SkyPosition from_ecliptic(double longitude_rad, double latitude_rad) {
  // Timing programs turn the ICRS about its x axis and apply no frame bias.
  const Vector3 v = unit_vector({longitude_rad, latitude_rad});
  return sky_position({v.x, std::cos(obliquity_rad) * v.y - std::sin(obliquity_rad) * v.z,
                       std::sin(obliquity_rad) * v.y + std::cos(obliquity_rad) * v.z});
}

// The matrix is that of the Hipparcos catalogue (ESA 1997, section 1.5.3). Positions enter result
// files, so the order of these operations must stay: it rounds as the IAU's routines do.
SkyPosition from_galactic(double longitude_rad, double latitude_rad) {
  const Vector3 v{std::cos(longitude_rad) * std::cos(latitude_rad),
                  std::sin(longitude_rad) * std::cos(latitude_rad), std::sin(latitude_rad)};
  const double x = dot({-0.0548755604162153685, 0.4941094278755836735, -0.8676661490190047012}, v);
  const double y = dot({-0.8734370902348850488, -0.4448296299600111781, -0.1980763734312015282}, v);
  const double z = dot({-0.4838350155487132268, 0.7469822444972188905, 0.4559837761750669223}, v);
  const double ra_rad = std::atan2(y, x);
  return {ra_rad < 0 ? ra_rad + two_pi : ra_rad, std::atan2(z, std::sqrt(x * x + y * y))};
}

// FK5 to FK4 with no proper motion (Standish 1982), and then the elliptic terms of aberration.
SkyPosition in_b1950(SkyPosition position) {
  const Vector3 v = unit_vector(position);
  const Vector3 old{dot({0.9999256795, 0.0111814828, 0.0048590039}, v),
                    dot({-0.0111814828, 0.9999374849, -0.0000271771}, v),
                    dot({-0.0048590040, -0.0000271557, 0.9999881946}, v)};
  return sky_position({old.x - 1.62557e-6, old.y - 0.31919e-6, old.z - 0.13843e-6});
}

}  // namespace cwswarm

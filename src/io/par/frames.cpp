#include "io/par/frames.hpp"

#include <erfa.h>
#include <erfam.h>

namespace cwswarm {

SkyPosition from_ecliptic(double longitude_rad, double latitude_rad) {
  // Timing programs turn the ICRS about its x axis and apply no frame bias.
  const double obliquity = eraObl06(ERFA_DJ00, 0);
  const Vector3 v = unit_vector({longitude_rad, latitude_rad});
  return sky_position({v.x, std::cos(obliquity) * v.y - std::sin(obliquity) * v.z,
                       std::sin(obliquity) * v.y + std::cos(obliquity) * v.z});
}

SkyPosition from_galactic(double longitude_rad, double latitude_rad) {
  SkyPosition position;
  eraG2icrs(longitude_rad, latitude_rad, &position.ra_rad, &position.dec_rad);
  return position;
}

SkyPosition in_b1950(SkyPosition position) {
  SkyPosition old;
  SkyPosition motion;
  eraFk54z(position.ra_rad, position.dec_rad, 1950, &old.ra_rad, &old.dec_rad, &motion.ra_rad,
           &motion.dec_rad);
  return old;
}

}  // namespace cwswarm

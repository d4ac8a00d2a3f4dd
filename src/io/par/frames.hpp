#pragma once

#include "core/sky.hpp"

// Other coordinates as equatorial ones, by ERFA.
namespace cwswarm {

/// The ecliptic of J2000. The obliquities that timing programs use differ by under 0.1 arcsec.
SkyPosition from_ecliptic(double longitude_rad, double latitude_rad);

SkyPosition from_galactic(double longitude_rad, double latitude_rad);

/// Where an equatorial position lies in the B1950 frame, which B names spell out.
SkyPosition in_b1950(SkyPosition position);

}  // namespace cwswarm

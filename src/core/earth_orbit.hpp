#pragma once

#include "core/sky.hpp"

namespace cwswarm {

/// The obliquity of the ecliptic at J2000 (IAU 2006): 84381.406 arcseconds.
inline constexpr double obliquity_rad = 84381.406 * 4.848136811095359935899141e-6;

/// The Earth's position from the Sun, on the ICRS's axes. It is good to 1.2e-4 au from 1960 to
/// 2050.
Vector3 earth_from_sun_au(double mjd);

}  // namespace cwswarm

#pragma once

#include "core/sky.hpp"

// A solar wind whose density falls as 1 / r^2 (Edwards et al. 2006, MNRAS 372, 1549).
namespace cwswarm {

struct SunFromEarth {
  double distance_s = 0;
  double cosine = 0;  ///< of its angle from the pulsar
};

SunFromEarth sun_from_earth(double time_s, SkyPosition pulsar);

/// The dispersion measure towards the pulsar, for one electron per cm^3 at 1 au.
double solar_wind_column_pc(SunFromEarth sun);

}  // namespace cwswarm

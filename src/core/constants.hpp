#pragma once

#include <numbers>

namespace cwswarm {

inline constexpr double pi = std::numbers::pi;
inline constexpr double two_pi = 2 * pi;
inline constexpr double degree_rad = pi / 180;

inline constexpr double day_s = 86400;
inline constexpr double year_s = 365.25 * day_s;

// The IAU's values. Pulsar phases are thousands of radians, so the tenth digit shows in them.
inline constexpr double light_speed_m_s = 299792458;
inline constexpr double kiloparsec_m = 3.0856775814913673e19;
inline constexpr double solar_gm_m3_s2 = 1.3271244e20;

/// G M_sun / c^3.
inline constexpr double solar_mass_s =
    solar_gm_m3_s2 / (light_speed_m_s * light_speed_m_s * light_speed_m_s);

}  // namespace cwswarm

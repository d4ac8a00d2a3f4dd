#include "io/par/frames.hpp"

#include <gtest/gtest.h>

#include "core/constants.hpp"
#include "core/earth_orbit.hpp"
#include "core/random.hpp"

#ifdef CWSWARM_HAS_ERFA
#include <erfa.h>
#endif

namespace cwswarm {
namespace {

#ifdef CWSWARM_HAS_ERFA

TEST(Frames, GalacticAndEclipticPositionsHaveTheBitsOfErfa) {
  EXPECT_EQ(obliquity_rad, eraObl06(2451545.0, 0));
  RandomStream random({.seed = 1}, Purpose::source);
  for (int i = 0; i < 20000; ++i) {
    const SkyPosition galactic = random.isotropic_position();
    SkyPosition expected;
    eraG2icrs(galactic.ra_rad, galactic.dec_rad, &expected.ra_rad, &expected.dec_rad);
    const SkyPosition found = from_galactic(galactic.ra_rad, galactic.dec_rad);
    ASSERT_EQ(found.ra_rad, expected.ra_rad);
    ASSERT_EQ(found.dec_rad, expected.dec_rad);
  }
}

TEST(Frames, B1950PositionsAreThoseOfErfa) {
  RandomStream random({.seed = 2}, Purpose::source);
  for (int i = 0; i < 1000; ++i) {
    const SkyPosition position = random.isotropic_position();
    SkyPosition expected;
    SkyPosition motion;
    eraFk54z(position.ra_rad, position.dec_rad, 1950, &expected.ra_rad, &expected.dec_rad,
             &motion.ra_rad, &motion.dec_rad);
    const SkyPosition found = in_b1950(position);
    ASSERT_LT(eraSeps(found.ra_rad, found.dec_rad, expected.ra_rad, expected.dec_rad), 1e-9);
  }
}

TEST(Frames, TheEarthIsWhereErfaPutsIt) {
  for (int mjd = 37000; mjd < 69800; mjd += 53) {
    double from_sun[2][3];         // NOLINT(modernize-avoid-c-arrays)
    double from_barycentre[2][3];  // NOLINT(modernize-avoid-c-arrays)
    eraEpv00(2400000.5, mjd, from_sun, from_barycentre);
    const Vector3 found = earth_from_sun_au(mjd);
    const double* expected = from_sun[0];
    ASSERT_LT(std::hypot(found.x - expected[0], found.y - expected[1], found.z - expected[2]),
              1.2e-4)
        << mjd;
  }
}

#else

TEST(Frames, AreThoseOfErfa) { GTEST_SKIP() << "ERFA is not installed"; }

#endif

}  // namespace
}  // namespace cwswarm

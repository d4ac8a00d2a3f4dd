#include "core/sky.hpp"

#include <gtest/gtest.h>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

TEST(Sky, SeparationKeepsItsDigitsAtBothEnds) {
  EXPECT_NEAR(separation_rad({1, 0.5}, {1, 0.5 + 1e-10}), 1e-10, 1e-15);
  EXPECT_NEAR(separation_rad({1, 0.5}, {1 + pi, -0.5 + 1e-10}), pi - 1e-10, 1e-14);
  EXPECT_NEAR(separation_rad({0.1, 0}, {two_pi - 0.1, 0}), 0.2, 1e-14);
}

TEST(Sky, PositionOfAVectorInvertsTheUnitVector) {
  const SkyPosition back = sky_position(3 * unit_vector({5.5, -1.2}));
  EXPECT_NEAR(back.ra_rad, 5.5, 1e-14);
  EXPECT_NEAR(back.dec_rad, -1.2, 1e-14);
}

TEST(Sky, WrappedAnglesStayBelowAFullTurn) {
  EXPECT_EQ(wrap_positive(-1e-20), 0);
  EXPECT_EQ(wrap_positive(two_pi), 0);
  EXPECT_NEAR(wrap_positive(-1), two_pi - 1, 1e-15);
  EXPECT_NEAR(wrap_signed(two_pi - 1), -1, 1e-15);
}

}  // namespace
}  // namespace cwswarm

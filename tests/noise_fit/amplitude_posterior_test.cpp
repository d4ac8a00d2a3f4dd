#include "noise_fit/amplitude_posterior.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace cwswarm {
namespace {

TEST(AmplitudePosterior, ResolvesAGaussianThatIsNarrowerThanItsNodes) {
  constexpr double centre = -14.611;
  constexpr double width = 0.01;
  std::vector<double> values = AmplitudePosterior::nodes();
  for (double& value : values) value = -std::pow((value - centre) / width, 2) / 2;
  const AmplitudePosterior posterior(values);
  EXPECT_NEAR(posterior.peak(), centre, 0.00125);
  EXPECT_NEAR(posterior.quantile(0.95), centre + 1.6449 * width, 0.02 * width);
  EXPECT_NEAR(posterior.log_evidence(), std::log(2.506628 * width / 7), 1e-5);
}

}  // namespace
}  // namespace cwswarm

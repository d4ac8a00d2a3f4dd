#include "summary/sample.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/random.hpp"
#include "tasks/localize/comparison.hpp"

namespace cwswarm {
namespace {

std::vector<double> counting(std::size_t count, double first = 0, double step = 1) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = first + step * static_cast<double>(i);
  return values;
}

TEST(OrderStatistics, EqualASortOfMoreValuesThanFitInMemoryInFewPasses) {
  RandomStream random({.seed = 1}, Purpose::resampling);
  std::vector<double> values{-1e300, 1e300, 0.0, -0.0, 5e-324};
  for (int i = 0; i < 60'000; ++i) values.push_back(random.normal());
  for (int i = 0; i < 40'000; ++i) values.push_back(0.25);
  for (int i = 0; i < 40'000; ++i) values.push_back(1 + 1e-12 * random.uniform());
  std::vector<std::uint64_t> ranks{0, 1, values.size() - 1};
  for (std::uint64_t rank = 7; rank < values.size(); rank += 997) ranks.push_back(rank);

  int passes = 0;
  const std::vector<double> found = order_statistics(
      [&](const std::function<void(double)>& visit) {
        ++passes;
        for (const double value : values) visit(value);
      },
      ranks);
  std::sort(values.begin(), values.end());
  for (std::size_t i = 0; i < ranks.size(); ++i) EXPECT_EQ(found[i], values[ranks[i]]) << ranks[i];
  EXPECT_LE(passes, 9);  // one to count, and at least 8 of the 64 bits in each of the others
}

TEST(Quantiles, InterpolateBetweenOrderStatisticsAndLeaveOutNaN) {
  EXPECT_EQ(quantiles(sample_of({30, not_known, 10, 20, 70}), {0, 0.5, 0.75, 1}),
            (std::vector<double>{10, 25, 40, 70}));
  EXPECT_EQ(quantiles(sample_of({3}), {0.9})[0], 3);
  EXPECT_TRUE(std::isnan(quantiles(sample_of({}), {0.5})[0]));
}

TEST(Moments, KeepTheirDigitsFarFromZero) {
  const Moments moments = moments_of(sample_of({1e9 + 4, 1e9 + 7, 1e9 + 13, 1e9 + 16}));
  EXPECT_DOUBLE_EQ(moments.mean(), 1e9 + 10);
  EXPECT_DOUBLE_EQ(moments.scatter(), std::sqrt(30.0));
}

TEST(AngleError, SeesOneClusterAcrossTheCut) {
  AngleError angles;
  const std::vector<double> offsets{pi - 0.3, pi - 0.1, 0.1 - pi};
  for (const double offset : offsets) angles.add(offset);
  for (const double offset : offsets) angles.add_again(offset);
  EXPECT_NEAR(angles.error().bias, pi - 0.1, 1e-12);
  EXPECT_NEAR(angles.error().scatter, 0.2, 1e-12);
}

TEST(Histogram, IncludesBothEndsOfItsRange) {
  EXPECT_EQ(histogram_of(sample_of({-1, 0, 0.9, 1, 2, 2.1}), {0, 2}, 2).counts,
            (std::vector<double>{2, 2}));
}

TEST(Proportion, HasTheIntervalOfScipyBinomtest) {
  EXPECT_NEAR((Proportion{3, 10}.interval().low), 0.0667395111777, 1e-10);
  EXPECT_NEAR((Proportion{3, 10}.interval().high), 0.65245285006, 1e-10);
  EXPECT_EQ((Proportion{0, 50}.interval().low), 0);
  EXPECT_NEAR((Proportion{0, 50}.interval().high), 0.0711217364642, 1e-10);
  EXPECT_NEAR((Proportion{12, 100'000}.interval().high), 2.09606458e-4, 1e-11);
}

TEST(Sigma, IsOneSided) {
  EXPECT_NEAR(probability_of_sigma(5), 2.866515718791933e-7, 1e-19);
  EXPECT_NEAR(sigma_of(1e-3), 3.090232306167813, 1e-12);
}

TEST(KolmogorovSmirnov, EqualsScipyWithAndWithoutTies) {
  const auto expect = [](const std::vector<double>& other, double distance, double p_value) {
    const KolmogorovSmirnov test = kolmogorov_smirnov(sample_of(counting(40)), sample_of(other));
    EXPECT_DOUBLE_EQ(test.distance, distance);
    EXPECT_NEAR(test.p_value, p_value, 1e-12);
  };
  std::vector<double> tied = counting(40);
  for (double& value : tied) value = 8 * std::floor(value / 8);
  expect(counting(40, 7.5), 0.2, 0.404587405685253);
  expect(counting(40, 0, 1.5), 0.325, 0.02860307028023343);
  expect(tied, 0.175, 0.5786001416508443);
  expect(counting(40), 0, 1);
}

}  // namespace
}  // namespace cwswarm

#include "summary/noise.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "core/random.hpp"
#include "summary/convergence.hpp"
#include "summary/false_alarm.hpp"
#include "summary/memory_records.hpp"
#include "tasks/localize/coverage.hpp"
#include "tasks/roc/summary.hpp"

namespace cwswarm {
namespace {

using testing::earth_value;
using testing::full_value;
using testing::MemoryRecords;

/// The maxima 1, 2, ..., sets, of which those above the cut are kept.
MemoryRecords counted_noise(int sets, double cut = not_known) {
  MemoryRecords records({"full"});
  if (!std::isnan(cut)) records.set(dataset::keep_above(Statistic::full), {cut});
  for (int value = 1; value <= sets; ++value) {
    if (value <= cut) {
      records.count_without_keeping();
    } else {
      records.add({{full_value, {static_cast<double>(value)}}});
    }
  }
  return records;
}

Threshold full_threshold(const Records& records, double false_alarm) {
  return thresholds(NoiseDistribution(records, Statistic::full), std::array{false_alarm})[0];
}

TEST(Threshold, LiesBetweenTheOrderStatisticsOfScipysBinomial) {
  // scipy.stats.binom.ppf([0.025, 0.159, 0.841, 0.975], 10000, 0.01) is 81, 90, 110, 120.
  const Threshold threshold = full_threshold(counted_noise(10'000), 0.01);
  EXPECT_NEAR(threshold.value, 9900.01, 1e-9);
  EXPECT_EQ(threshold.interval.high, 10'001 - 81);
  EXPECT_EQ(threshold.interval.low, 10'000 - 120);
  EXPECT_EQ(threshold.uncertainty, (111 - 90) / 2.0);
}

TEST(Threshold, IsNotGivenBeyondTheSets) {
  EXPECT_TRUE(std::isnan(full_threshold(counted_noise(999), 1e-3).value));
  EXPECT_TRUE(std::isnan(full_threshold(counted_noise(0), 0.1).value));
  const Threshold last = full_threshold(counted_noise(1000), 1e-3);
  EXPECT_NEAR(last.value, 999.001, 1e-9);
  EXPECT_TRUE(std::isnan(last.interval.high));
}

TEST(Threshold, OfKeptRowsEqualsThePlainOneAndClaimsNothingUnderTheCut) {
  const MemoryRecords kept = counted_noise(10'000, 9890);
  const Threshold plain = full_threshold(counted_noise(10'000), 0.01);
  const Threshold threshold = full_threshold(kept, 0.01);
  EXPECT_EQ(threshold.value, plain.value);
  EXPECT_EQ(threshold.interval.high, plain.interval.high);
  EXPECT_TRUE(std::isnan(threshold.interval.low));
  EXPECT_TRUE(std::isnan(full_threshold(kept, 0.02).value));
}

TEST(Threshold, OfAReusedCalibrationEqualsThePlainOne) {
  MemoryRecords reused({"full"});
  reused.set(dataset::null_count(Statistic::full), {100});
  reused.set(dataset::null_largest_values(Statistic::full), {100, 99, 98, 97, 96, 95});
  EXPECT_EQ(full_threshold(reused, 0.05).value, full_threshold(counted_noise(100), 0.05).value);
  EXPECT_TRUE(std::isnan(full_threshold(reused, 0.1).value));
  EXPECT_EQ(false_alarm(reused, Statistic::full, 95).probability(), 0.06);
}

TEST(TrialsFactor, CountsTheIndependentDraws) {
  // A chi-square with 4 degrees of freedom exceeds 30 with probability 16 exp(-15).
  MemoryRecords records({"full"});
  for (int i = 0; i < 100; ++i) records.add({{full_value, {30}}});
  const double false_alarm = 1 - std::pow(1 - 16 * std::exp(-15.0), 20'000);
  EXPECT_NEAR(full_threshold(records, false_alarm).trials_factor, 20'000, 1e-3);
}

TEST(FalseAlarm, IsNeverZero) {
  const MemoryRecords records = counted_noise(1000);
  EXPECT_EQ(false_alarm(records, Statistic::full, 991).probability(), 0.01);
  const FalseAlarm beyond = false_alarm(records, Statistic::full, 2000);
  EXPECT_EQ(beyond.bound, FalseAlarm::Bound::below);
  EXPECT_EQ(beyond.probability(), 1e-3);
  EXPECT_TRUE(describe(beyond).starts_with("below 1/1000"));
}

TEST(FalseAlarm, UnderTheCutIsOnlyABound) {
  const MemoryRecords kept = counted_noise(1000, 990);
  EXPECT_EQ(false_alarm(kept, Statistic::full, 996).probability(), 0.005);
  EXPECT_EQ(false_alarm(kept, Statistic::full, 500).bound, FalseAlarm::Bound::above);
  EXPECT_EQ(false_alarm(counted_noise(1000, 2000), Statistic::full, 500).bound,
            FalseAlarm::Bound::unknown);
}

TEST(FalseAlarm, IsNotOfferedForAStatisticThatScramblesCannotChange) {
  MemoryRecords records({"full", "fp"});
  records.set_texts(dataset::null_method, {"sky-scramble"});
  records.add({{full_value, {50}}, {dataset::result(Statistic::fp, "value"), {60}}});
  EXPECT_EQ(false_alarm(records, Statistic::fp, 61).bound, FalseAlarm::Bound::unknown);
  EXPECT_EQ(false_alarm(records, Statistic::full, 51).bound, FalseAlarm::Bound::below);
}

/// Two unit Gaussians with correlation 0.8, shifted by 2 and 1.5 where there is a signal.
MemoryRecords gaussian_roc(std::uint64_t trial) {
  RandomStream random({.seed = 2, .realization = trial}, Purpose::resampling);
  MemoryRecords records({"full", "earth"}, 2);
  for (int row = 0; row < 700; ++row) {
    const int injected = row < 200 ? 0 : 1;
    const double first = random.normal();
    const double second = 0.8 * first + 0.6 * random.normal();
    records.add({{full_value, {first + 2 * injected}}, {earth_value, {second + 1.5 * injected}}},
                static_cast<std::size_t>(injected));
  }
  return records;
}

TEST(Detection, IntervalsCoverTheTruthOnlyBecauseTheyIncludeTheThreshold) {
  const double full = probability_of_sigma(sigma_of(0.1) - 2);
  const double earth = probability_of_sigma(sigma_of(0.1) - 1.5);
  const auto holds = [](Interval interval, double truth) {
    return interval.low <= truth && truth <= interval.high;
  };
  Proportion binomial;
  Proportion detection;
  Proportion difference;
  Moments differences;
  Moments widths;
  for (std::uint64_t trial = 0; trial < 200; ++trial) {
    const CaseDetections found = summarise_roc(gaussian_roc(trial), std::array{0.1}).cases[0];
    const Estimate paired = found.pairs[0].differences[0];
    binomial.add(holds(found.detections[0][0].detected.interval(), full));
    detection.add(holds(found.detections[0][0].probability.interval, full));
    difference.add(holds(paired.interval, full - earth));
    differences.add(paired.value);
    widths.add(paired.interval.high - paired.interval.low);
  }
  EXPECT_LT(binomial.interval(0.999).high, 0.95);
  EXPECT_GE(detection.interval(0.999).high, 0.95);
  EXPECT_GE(difference.interval(0.999).high, 0.95);
  // Nor do they cover by being wide. 95% takes 3.92 standard deviations, known here to 5%, and
  // whole order statistics span 18 places where 16.6 would do.
  EXPECT_LT(widths.mean(), (1 + 4 * 0.05) * (18 / 16.6) * 3.92 * differences.scatter());
}

TEST(Convergence, CountsEachCriterionWhereItApplies) {
  const std::string at_truth = dataset::result(Statistic::full, dataset::field::value_at_truth);
  const std::string worst = dataset::result(Statistic::full, dataset::field::worst_run_value);
  MemoryRecords records({"full"}, 2);
  records.add({{full_value, {100}}, {at_truth, {not_known}}, {worst, {99.95}}}, 0);
  records.add({{full_value, {100}}, {at_truth, {100}}, {worst, {99.85}}}, 1);
  records.add({{full_value, {100}}, {at_truth, {100.01}}, {worst, {100}}}, 1);
  const Convergence rates = convergence_of(records, Statistic::full);
  EXPECT_EQ(rates.reaches_truth.share(), 1 / 2.0);
  EXPECT_EQ(rates.runs_agree.share(), 2 / 3.0);
}

TEST(Coverage, CountsTheTruthsInsideEachRegion) {
  MemoryRecords records({"marginal"});
  const std::string level = dataset::result(Statistic::marginal, dataset::field::credible_level);
  for (int i = 0; i < 1000; ++i) records.add({{level, {std::sqrt((i + 0.5) / 1000)}}});
  const Coverage found = coverage_of(records, 0, Statistic::marginal, std::array{0.9})[0];
  EXPECT_EQ(found.holds_truth.share(), 0.81);
  EXPECT_EQ(found.expected.low, 0.881);  // scipy.stats.binom.ppf([0.025, 0.975], 1000, 0.9)
  EXPECT_EQ(found.expected.high, 0.918);
}

}  // namespace
}  // namespace cwswarm

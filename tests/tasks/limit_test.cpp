#include "tasks/limit/summary.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "campaign/arrays.hpp"
#include "campaign/dataset_names.hpp"
#include "tasks/limit/jobs.hpp"

namespace cwswarm::testing {
namespace {

std::vector<Interval> missed_under_parabola(double centre, double level) {
  std::vector<double> values;
  values.reserve(ladder_snr.size());
  for (const double h0 : ladder_snr) values.push_back(20 + (h0 - centre) * (h0 - centre));
  return missed_strains(ladder_snr, values, level);
}

TEST(MissedStrains, AreTheRootsOfAParabolaOnTheLadderAndBeyondIt) {
  for (const double root : {3.3, 9.7, 21.0, 80.0}) {
    const std::vector<Interval> missed = missed_under_parabola(-1, 20 + (root + 1) * (root + 1));
    ASSERT_EQ(missed.size(), 1U);
    EXPECT_EQ(missed[0].low, 0);
    EXPECT_NEAR(missed[0].high, root, 1e-3 * root);
  }
}

TEST(MissedStrains, IncludeWhereASourceCancelsTheNoise) {
  const std::vector<Interval> missed = missed_under_parabola(3, 20.81);
  ASSERT_EQ(missed.size(), 1U);
  EXPECT_NEAR(missed[0].low, 2.1, 0.01);
  EXPECT_NEAR(missed[0].high, 3.9, 0.01);
  EXPECT_TRUE(missed_under_parabola(3, 19).empty());
}

TEST(MissedStrains, IgnoreRungsThatWereNotTried) {
  std::vector<double> values{20, 24, 36};
  values.resize(ladder_snr.size(), not_known);
  EXPECT_NEAR(missed_strains(ladder_snr, values, 29).at(0).high, 3, 0.01);
}

TEST(MissedStrains, HaveNoEndForASourceThatNeverShows) {
  const std::vector<double> flat(ladder_snr.size(), 20.0);
  EXPECT_TRUE(std::isinf(missed_strains(ladder_snr, flat, 21).at(0).high));
}

/// The ladders of one upper limit, under an observed value that can be changed.
class LadderRecords final : public Records {
 public:
  LadderRecords(const Study& study, const SearchedArray& array, ArraySpectrum& spectrum) {
    LimitCampaign campaign(study, describe_limit(study, array, {}), {}, spectrum);
    description_ = campaign.description();
    for (std::uint64_t i = 0; i < study.cases[1].realizations; ++i) {
      rows_.push_back(run_job(campaign, {1, i}).values);
    }
  }

  void observe(double value) { description_.fixed.back().values = std::vector{0.0, value}; }

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  [[nodiscard]] std::uint64_t finished(std::uint64_t) const override { return rows_.size(); }
  void scan(std::uint64_t, const std::vector<std::string>& columns,
            const Visitor& visit) const override {
    std::vector<std::size_t> cells;
    for (const std::string& path : columns) {
      const std::size_t width = path.find("ladder") == std::string::npos ? 1 : ladder_snr.size();
      for (std::size_t i = 0; i < width; ++i)
        cells.push_back(column_offset(description_, path) + i);
    }
    std::vector<double> values(cells.size());
    for (const std::vector<double>& row : rows_) {
      for (std::size_t i = 0; i < cells.size(); ++i) values[i] = row[cells[i]];
      visit({}, values);
    }
  }

 private:
  CampaignDescription description_;
  std::vector<std::vector<double>> rows_;
};

class UpperLimit : public ::testing::TestWithParam<Statistic> {
 protected:
  static constexpr std::uint64_t sources = 400;

  SearchedArray array{narrow_ipta12().pulsars, single_frequency_grid(1e-8),
                      paper_sampling.span_s()};
  std::unique_ptr<ArraySpectrum> data = spectrum_of(array);
  Injection population{.frequency_hz = 1e-8};
  LadderRecords records{
      {.seed = 1, .statistics = {GetParam()}, .cases = {{}, {population, sources}}}, array, *data};

  LimitPoint limit_for(double observed) {
    records.observe(observed);
    return limit_curve(records, GetParam()).points.at(0);
  }
};

TEST_P(UpperLimit, CoversAKnownSourceAsOftenAsItSays) {
  // The limit rises with the observed value, so it covers h0 from one value on: find that.
  const double h0 = 1.5 * limit_for(0).expected_h0;
  Interval bracket{0, 200};
  while (bracket.high - bracket.low > 0.01) {
    const double middle = (bracket.low + bracket.high) / 2;
    (limit_for(middle).h0 >= h0 ? bracket.high : bracket.low) = middle;
  }
  population.strength = {Strength::Kind::h0, h0};
  Searcher searcher(*data, {});
  Proportion covered;
  for (std::uint64_t i = 0; i < 2000; ++i) {
    const RandomKey key{2, 0, i};
    data->set_noise(key);
    data->add_signals(draw_signal(population, *data, key).signals);
    covered.add(searcher.maximise(GetParam(), *data, key).value >= bracket.high);
  }
  const double error = std::sqrt(0.95 * 0.05 * (1.0 / sources + 1.0 / 2000));
  EXPECT_NEAR(covered.share(), 0.95, 3 * error);
  RecordProperty("coverage", std::to_string(covered.share()));

  // Data lower than any noise would rule out every strain, and are held at the floor instead.
  const LimitPoint low = limit_for(-1e3);
  EXPECT_TRUE(low.floored);
  EXPECT_EQ(low.unfloored_h0, 0);
  EXPECT_GT(low.h0, 0);
  EXPECT_LT(low.h0, low.expected_h0);
}

std::string test_name_of(Statistic statistic) { return std::string(info(statistic).name); }

INSTANTIATE_TEST_SUITE_P(Each, UpperLimit,
                         ::testing::Values(Statistic::full, Statistic::earth, Statistic::marginal,
                                           Statistic::fp),
                         [](const auto& test) { return test_name_of(test.param); });

}  // namespace
}  // namespace cwswarm::testing

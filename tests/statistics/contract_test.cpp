// What every statistic of the list that is a maximum must do.

#include <gtest/gtest.h>

#include <numeric>

#include "cwswarm/errors.hpp"
#include "statistics/searcher.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

class EveryStatistic : public ::testing::TestWithParam<std::string_view> {
 protected:
  Statistic statistic = statistic_named(GetParam());
  const StatisticInfo& definition = info(statistic);
  std::unique_ptr<ArraySpectrum> data = testing::paper_spectrum(testing::ipta12(), 8e-9, 1.4e-8);

  Candidate maximum(std::uint64_t realization) {
    data->set_noise({.realization = realization});
    return Searcher(*data, {}).maximise(statistic, *data, {});
  }
};

TEST_P(EveryStatistic, ReportsItsPlainValueAndTheFieldsThatItDeclares) {
  const Candidate found = maximum(1);
  EXPECT_NEAR(found.value, value_at_truth(statistic, *data, found.source, found.phases_rad), 1e-8);
  EXPECT_NEAR(found.value,
              std::accumulate(found.pulsar_shares.begin(), found.pulsar_shares.end(), 0.0), 1e-9);
  EXPECT_NEAR(found.source.frequency_hz, data->grid().frequency_hz(found.bin),
              definition.has_chirp_mass ? data->grid().step_hz / 2 : 0);
  EXPECT_EQ(std::isfinite(found.source.position.ra_rad), definition.has_position);
  EXPECT_EQ(found.phases_rad.size(), definition.has_phases ? 12U : 0U);
  EXPECT_EQ(definition.sky_profile != nullptr, definition.has_position);
}

TEST_P(EveryStatistic, IsNeverRuledOutBelowItsMaximum) {
  for (std::uint64_t realization = 0; realization < 5; ++realization) {
    const Candidate found = maximum(realization);
    EXPECT_TRUE(may_exceed(statistic, *data, found.value - 1e-6));
    if (definition.upper_bound == nullptr) continue;
    BinBounds bounds;
    definition.upper_bound->in_bins(*data, data->grid().all(), bounds);
    EXPECT_GE(bounds[found.bin], found.value - 1e-6);
  }
}

TEST_P(EveryStatistic, ReachesItsValueAtAnInjectedSource) {
  data->set_noise({});
  const Source source = testing::virgo_with(5e-15);
  const std::vector<double> phases_rad = testing::inject(*data, source);
  EXPECT_GE(Searcher(*data, {}).maximise(statistic, *data, {}).value,
            value_at_truth(statistic, *data, source, phases_rad));
}

TEST_P(EveryStatistic, StaysWithinTheBinsAskedForAndForgetsEarlierSearches) {
  Searcher used(*data, {});
  data->set_noise({.seed = 1});
  const std::size_t bin = used.maximise(statistic, *data, {}, {20, 5}).bin;
  EXPECT_TRUE(bin >= 20 && bin < 25) << bin;
  const Candidate fresh = maximum(2);
  EXPECT_EQ(used.maximise(statistic, *data, {}).value, fresh.value);
}

TEST_P(EveryStatistic, RefusesTooFewPulsars) {
  EXPECT_NO_THROW(check_searchable(statistic, {}, definition.fewest_pulsars));
  EXPECT_THROW(check_searchable(statistic, {}, definition.fewest_pulsars - 1), InputError);
}

TEST(Bayes, ForgetsEarlierDataAndAddsUpOverPartsOfTheBand) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 9e-9, 1.1e-8);
  const SinusoidBasis basis = data->wideband().basis;
  const FrequencyGrid& grid = data->grid();
  const LogRange band_hz{grid.frequency_hz(0), grid.frequency_hz(grid.count - 1)};
  const SearcherSettings settings{
      .effort = 2,
      .prior = BinaryPrior{
          .frequency_hz = band_hz, .span_s = basis.span_s, .highest_hz = basis.highest_hz}};
  Searcher used(*data, settings);
  data->set_noise({.seed = 1});
  used.maximise(Statistic::bayes, *data, {});
  data->set_noise({.seed = 2});
  testing::inject(*data, testing::virgo_with(5e-16));
  const double whole = used.maximise(Statistic::bayes, *data, {}).value;
  EXPECT_EQ(Searcher(*data, settings).maximise(Statistic::bayes, *data, {}).value, whole);

  const std::size_t half = grid.count / 2;
  const double share =
      LogRange{band_hz.low, grid.frequency_hz(half) - grid.step_hz / 2}.log_width() /
      band_hz.log_width();
  const double lower = used.maximise(Statistic::bayes, *data, {}, {0, half}).value;
  const double upper = used.maximise(Statistic::bayes, *data, {}, {half, grid.count - half}).value;
  EXPECT_NEAR(std::log(share * std::exp(lower) + (1 - share) * std::exp(upper)), whole, 0.5);
}

std::vector<std::string_view> listed_names() {
  std::vector<std::string_view> names;
  for (const Statistic statistic : Statistic::all()) {
    if (!info(statistic).is_bayes_factor) names.push_back(info(statistic).name);
  }
  return names;
}

INSTANTIATE_TEST_SUITE_P(Listed, EveryStatistic, ::testing::ValuesIn(listed_names()),
                         [](const auto& test) { return std::string(test.param); });

}  // namespace
}  // namespace cwswarm

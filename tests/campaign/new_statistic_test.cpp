// A statistic defined outside the library, which exceeds 2Fp and has no upper bound.

#include <gtest/gtest.h>

#include "campaign/arrays.hpp"
#include "campaign/spectrum_view.hpp"
#include "campaign/study_campaign.hpp"
#include "likelihood/coherent.hpp"

namespace cwswarm {
namespace {

/// The power in a bin and in its mirror image across the band.
double paired_power(Spectrum& data, std::size_t bin) {
  return incoherent_power(slice_at(data, bin)) +
         incoherent_power(slice_at(data, data.grid().count - 1 - bin));
}

Candidate maximise_pair(SearchRun& run) {
  EXPECT_EQ(run.bounds, nullptr);
  Candidate best;
  for (std::size_t bin = run.bins.first; bin < run.bins.end(); ++bin) {
    const double value = paired_power(run.data, bin);
    if (value > best.value)
      best = {value, bin, {.frequency_hz = run.data.grid().frequency_hz(bin)}};
  }
  return best;
}

constexpr StatisticInfo pair_definition{.name = "pair", .symbol = "Q", .maximise = maximise_pair};
constexpr Statistic pair{pair_definition};

TEST(NewStatistic, IsSearchedAndKeptWhere2FpIsBelowItsLevel) {
  constexpr double level = 70;
  const SearchedArray array = testing::narrow_ipta12();
  const Study study{.statistics = {Statistic::fp, pair},
                    .cases = {{.realizations = 40}},
                    .keep_above = {level, level}};
  const auto searched = testing::spectrum_of(array);
  const auto data = testing::spectrum_of(array);
  StudyCampaign campaign(study, describe_study(study, array), *searched);
  const std::size_t column = testing::column_offset(campaign.description(), "results/pair/value");
  int kept_beyond_2fp = 0;
  int dropped = 0;
  for (std::uint64_t realization = 0; realization < 40; ++realization) {
    const testing::JobRow row = testing::run_job(campaign, {0, realization});
    data->set_noise({.realization = realization});
    double highest = 0;
    for (std::size_t bin = 0; bin < array.grid.count; ++bin)
      highest = std::max(highest, paired_power(*data, bin));
    ASSERT_EQ(row.kept, highest > level);
    if (row.kept) {
      EXPECT_EQ(row.values[column], highest);
    }
    kept_beyond_2fp += row.kept && !data->may_exceed(level) ? 1 : 0;
    dropped += row.kept ? 0 : 1;
  }
  EXPECT_GT(kept_beyond_2fp, 0);
  EXPECT_GT(dropped, 0);
}

TEST(SpectrumView, HasTheLeakageOfItsBase) {
  const auto data = testing::spectrum_of(testing::narrow_ipta12());
  ASSERT_NE(data->leakage(3), 0);
  EXPECT_EQ(SpectrumView::without_pulsar(*data, 0).leakage(3), data->leakage(3));
}

}  // namespace
}  // namespace cwswarm

#include "campaign/study_campaign.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "campaign/arrays.hpp"
#include "campaign/dataset_names.hpp"

namespace cwswarm::testing {
namespace {

struct Engine {
  explicit Engine(const Study& study)
      : array(spectrum_of(narrow_ipta12())),
        campaign(study, describe_study(study, narrow_ipta12()), *array) {}

  double value_in(const JobRow& row, const std::string& path) const {
    return row.values[column_offset(campaign.description(), path)];
  }

  std::unique_ptr<ArraySpectrum> array;
  StudyCampaign campaign;
};

Study noise_and_signal() {
  return {.seed = 3,
          .statistics = {Statistic::full, Statistic::earth, Statistic::marginal, Statistic::fp},
          .cases = {{.realizations = 10},
                    {Injection{.frequency_hz = 1e-8, .strength = {Strength::Kind::snr, 30}}, 10}}};
}

TEST(StudyCampaign, ARowDoesNotDependOnTheJobsBeforeIt) {
  Engine used(noise_and_signal());
  for (const JobKey job : {JobKey{1, 4}, JobKey{0, 2}, JobKey{1, 1}, JobKey{1, 4}}) {
    Engine fresh(noise_and_signal());
    EXPECT_EQ(run_job(used.campaign, job).bits(), run_job(fresh.campaign, job).bits());
  }
}

TEST(StudyCampaign, AStatisticDoesNotDependOnTheOthersBesideIt) {
  Study alone = noise_and_signal();
  alone.statistics = {Statistic::marginal};
  Engine all(noise_and_signal());
  Engine one(alone);
  const std::string path = dataset::result(Statistic::marginal, dataset::field::value);
  for (const JobKey job : {JobKey{0, 0}, JobKey{1, 0}}) {
    EXPECT_EQ(all.value_in(run_job(all.campaign, job), path),
              one.value_in(run_job(one.campaign, job), path));
  }
}

TEST(StudyCampaign, NoiseRowsHaveNoTruthAndInjectionsReachIt) {
  Engine engine(noise_and_signal());
  const JobRow noise = run_job(engine.campaign, {0, 0});
  const JobRow signal = run_job(engine.campaign, {1, 0});
  EXPECT_TRUE(std::isnan(engine.value_in(noise, dataset::truth_ra)));
  EXPECT_EQ(engine.value_in(signal, dataset::truth_snr), 30);
  for (const Statistic statistic : noise_and_signal().statistics) {
    const std::string at_truth = dataset::result(statistic, dataset::field::value_at_truth);
    EXPECT_TRUE(std::isnan(engine.value_in(noise, at_truth)));
    EXPECT_GE(engine.value_in(signal, dataset::result(statistic, dataset::field::value)),
              engine.value_in(signal, at_truth));
  }
}

TEST(StudyCampaign, KeepingAboveALevelFindsThePlainRunsValuesAboveIt) {
  Study study{.seed = 9, .statistics = {Statistic::full, Statistic::earth}, .cases = {{}}};
  Engine plain(study);
  study.keep_above = {48, 27};
  Engine keeping(study);
  std::set<std::pair<bool, bool>> outcomes;
  for (std::uint64_t i = 0; i < 200; ++i) {
    const JobRow all = run_job(plain.campaign, {0, i});
    const JobRow kept = run_job(keeping.campaign, {0, i});
    std::vector<bool> above;
    for (std::size_t s = 0; s < 2; ++s) {
      const std::string path = dataset::result(study.statistics[s], dataset::field::value);
      above.push_back(plain.value_in(all, path) > study.keep_above[s]);
      if (above.back()) {
        EXPECT_EQ(keeping.value_in(kept, path), plain.value_in(all, path));
      } else {
        EXPECT_TRUE(std::isnan(keeping.value_in(kept, path)));
      }
    }
    EXPECT_EQ(kept.kept, above[0] || above[1]);
    outcomes.emplace(above[0], above[1]);
  }
  EXPECT_EQ(outcomes.size(), 4U) << "the levels must let either statistic alone exceed its own";
}

TEST(NullMethod, IsMeaninglessWhereItCannotChangeTheStatistic) {
  const SearcherSettings targeted{.fixed_position = SkyPosition{}};
  EXPECT_FALSE(why_null_is_meaningless(NullMethod::noise, Statistic::fp, {}, 3));
  EXPECT_TRUE(why_null_is_meaningless(NullMethod::phase_shift, Statistic::fp, {}, 25));
  EXPECT_TRUE(why_null_is_meaningless(NullMethod::sky_scramble, Statistic::full, {}, 6));
  EXPECT_FALSE(why_null_is_meaningless(NullMethod::sky_scramble, Statistic::full, targeted, 6));
  EXPECT_FALSE(why_null_is_meaningless(NullMethod::sky_scramble, Statistic::earth, {}, 6));
}

}  // namespace
}  // namespace cwswarm::testing

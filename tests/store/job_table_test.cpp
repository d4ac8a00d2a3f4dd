#include "store/job_table.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

TEST(JobSet, AgreesWithAPlainSet) {
  std::mt19937_64 random(1);
  std::vector<std::uint64_t> jobs(300);
  for (std::size_t i = 0; i < jobs.size(); ++i) jobs[i] = i;
  std::shuffle(jobs.begin(), jobs.end(), random);
  jobs.resize(200);
  JobSet set;
  for (const std::uint64_t job : jobs) set.add({job, job + 1});
  const std::set<std::uint64_t> plain(jobs.begin(), jobs.end());

  const JobSet rest = set.complement(310);
  const JobSet lowest = JobSet(set).take(50, 1000);
  for (std::uint64_t job = 0; job < 310; ++job) {
    const auto below =
        static_cast<std::uint64_t>(std::distance(plain.begin(), plain.lower_bound(job)));
    EXPECT_EQ(set.contains(job), plain.contains(job));
    EXPECT_NE(rest.contains(job), plain.contains(job));
    EXPECT_EQ(set.size_within({0, job}), below);
    EXPECT_EQ(lowest.contains(job), plain.contains(job) && below < 50);
  }
  EXPECT_EQ(JobSet(set).take(200, 3).ranges().size(), 3U);
  set.add(rest);
  EXPECT_EQ(set.ranges(), (std::vector<JobRange>{{0, 310}}));
  EXPECT_THROW(set.add({5, 6}), std::logic_error);
}

void expect_shards_hold_each_job_once(const CampaignDescription& description, std::uint64_t count) {
  std::set<std::pair<std::uint64_t, std::uint64_t>> seen;
  for (std::uint64_t index = 0; index < count; ++index) {
    const JobTable table(description, {index, count});
    for (std::uint64_t job = 0; job < table.size(); ++job) {
      const JobKey key = table.key(job);
      ASSERT_LT(key.realization, description.realizations_per_case.at(key.case_index));
      ASSERT_EQ(table.jobs_before(key), job);
      ASSERT_TRUE(seen.emplace(key.case_index, key.realization).second);
    }
  }
  EXPECT_EQ(seen.size(), JobTable(description, {}).size());
}

TEST(JobTable, ShardsHoldEachJobOnce) {
  for (const std::uint64_t count : {1, 2, 3, 7, 40}) {
    expect_shards_hold_each_job_once({.realizations_per_case = {0, 11, 1, 0, 1, 1, 20}}, count);
    expect_shards_hold_each_job_once({.realizations_per_case = {4321}, .kept_capacity = 1}, count);
  }
}

TEST(JobTable, CasesOfOneJobAreSpreadOverTheShards) {
  const CampaignDescription description{.realizations_per_case = std::vector<std::uint64_t>(12, 1)};
  for (std::uint64_t index = 0; index < 4; ++index) {
    EXPECT_EQ(JobTable(description, {index, 4}).size(), 3U);
  }
}

TEST(JobTable, JobNumbersHave64Bits) {
  constexpr std::uint64_t many = std::uint64_t{1} << 40;
  const JobTable table({.realizations_per_case = {many, many}}, {1, 2});
  EXPECT_EQ(table.size(), many);
  EXPECT_EQ(table.key(many / 2 - 1).realization, many - 1);
  EXPECT_EQ(table.key(many - 1).case_index, 1U);
  EXPECT_THROW(JobTable({.realizations_per_case = {INT64_MAX, 1}}, {}), InputError);
}

}  // namespace
}  // namespace cwswarm

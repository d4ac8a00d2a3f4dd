#include <gtest/gtest.h>

#include <map>

#include "run/dispatcher.hpp"
#include "run/job_runner.hpp"
#include "run/progress.hpp"
#include "support/toy_campaign.hpp"

namespace cwswarm {
namespace {

struct Simulation {
  double efficiency = 0;
  double reports_per_s = 0;
};

/// The dispatcher against ranks on a pretended clock, every third of them at half speed.
Simulation simulate_ranks(int ranks, std::uint64_t jobs, double job_s) {
  JobSet all;
  all.add({0, jobs});
  Dispatcher dispatcher(all, ranks);
  std::multimap<double, std::pair<int, ChunkReport>> reports;
  std::vector<double> busy_until_s(ranks);
  const auto cost_s = [&](int rank) { return rank % 3 == 1 ? 2 * job_s : job_s; };
  const auto feed = [&](int rank) {
    ChunkReport report{.done = dispatcher.next_chunk(rank)};
    report.seconds = static_cast<double>(report.done.size()) * cost_s(rank);
    busy_until_s[rank] += report.seconds;
    if (!report.done.empty()) reports.emplace(busy_until_s[rank], std::pair{rank, report});
  };
  for (int turn = 0; turn < 2 * ranks; ++turn) feed(turn % ranks);

  double now_s = 0;
  double count = 0;
  for (; !reports.empty(); ++count) {
    const auto node = reports.extract(reports.begin());
    now_s = node.key();
    dispatcher.settle(node.mapped().first, node.mapped().second);
    feed(node.mapped().first);
  }
  EXPECT_TRUE(dispatcher.is_finished());
  double jobs_per_s = 0;
  for (int rank = 0; rank < ranks; ++rank) jobs_per_s += 1 / cost_s(rank);
  return {static_cast<double>(jobs) / jobs_per_s / now_s, count / now_s};
}

TEST(Dispatcher, FewRanksFinishTogether) {
  EXPECT_GT(simulate_ranks(2, 10'000, 1e-3).efficiency, 0.99);
}

TEST(Dispatcher, TenThousandRanksSendABoundedNumberOfReportsAndFinishTogether) {
  const Simulation result = simulate_ranks(10'000, 20'000'000'000, 7e-5);  // three minutes
  EXPECT_LT(result.reports_per_s, 2500);
  EXPECT_GT(result.efficiency, 0.98);
}

TEST(Dispatcher, ReturnedJobsGoOutFirst) {
  JobSet all;
  all.add({0, 100});
  Dispatcher dispatcher(all, 2);
  const JobSet first = dispatcher.next_chunk(1);
  dispatcher.next_chunk(0);
  EXPECT_FALSE(dispatcher.has_returned_jobs());
  dispatcher.settle(1, {.returned = first});
  EXPECT_TRUE(dispatcher.has_returned_jobs());
  EXPECT_EQ(dispatcher.next_chunk(0).ranges(), first.ranges());
}

TEST(JobRunner, ReturnsTheRestOfAChunkWhenToldToStop) {
  testing::ToyCampaign campaign({100});
  const JobTable table(campaign.description(), {});
  JobSet chunk;
  chunk.add({10, 20});
  chunk.add({30, 40});
  const ChunkReport report = JobRunner(campaign, table, {}).run(chunk, [] { return false; });
  EXPECT_EQ(report.done.ranges(), (std::vector<JobRange>{{10, 11}}));
  EXPECT_EQ(report.returned.ranges(), (std::vector<JobRange>{{11, 20}, {30, 40}}));

  const ChunkReport received = decode_report(encode(report));
  EXPECT_EQ(received.returned.ranges(), report.returned.ranges());
  EXPECT_EQ(received.row_jobs, std::vector<std::uint64_t>{10});
  EXPECT_EQ(received.row(0)[4], 10 * 7919 + 1);
}

TEST(Progress, DurationsNeverShowSixtySeconds) {
  EXPECT_EQ(duration_text(4.24), "4.2 s");
  EXPECT_EQ(duration_text(59.97), "1 min 00 s");
  EXPECT_EQ(duration_text(3599.7), "1 h 00 min");
  EXPECT_EQ(duration_text(273600), "3 d 4 h");
}

}  // namespace
}  // namespace cwswarm

#include "mpi/launch.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <ctime>

namespace cwswarm {
namespace {

TEST(SlurmTime, EveryFormThatSqueuePrintsIsRead) {
  EXPECT_EQ(parse_slurm_time("4:59\n"), 299);
  EXPECT_EQ(parse_slurm_time("1:00:01\n"), 3601);
  EXPECT_EQ(parse_slurm_time("2-01:00:00"), 176400);
  for (const char* text : {"UNLIMITED\n", "INVALID", "", "1:"})
    EXPECT_FALSE(parse_slurm_time(text));
}

TEST(SlurmTime, TheEndTimeInTheEnvironmentCountsUnlessItHasPassed) {
  const std::time_t end = std::time(nullptr) + 86400;
  setenv("SLURM_JOB_END_TIME", std::to_string(end).c_str(), 1);
  const double left_s = slurm_time_left_s(false).value_or(-1);
  EXPECT_LE(left_s, 86400);
  EXPECT_GE(left_s, static_cast<double>(end - std::time(nullptr)));
  setenv("SLURM_JOB_END_TIME", "1000", 1);
  EXPECT_FALSE(slurm_time_left_s(false));
  unsetenv("SLURM_JOB_END_TIME");
}

}  // namespace
}  // namespace cwswarm

#include "mpi/launch.hpp"

#include <gtest/gtest.h>

namespace cwswarm {
namespace {

TEST(SlurmTime, EveryFormThatSqueuePrintsIsRead) {
  EXPECT_EQ(parse_slurm_time("4:59\n"), 299);
  EXPECT_EQ(parse_slurm_time("1:00:01\n"), 3601);
  EXPECT_EQ(parse_slurm_time("2-01:00:00"), 176400);
  for (const char* text : {"UNLIMITED\n", "INVALID", "", "1:"})
    EXPECT_FALSE(parse_slurm_time(text));
}

}  // namespace
}  // namespace cwswarm

#pragma once

#include <limits>

#include "run/job_runner.hpp"
#include "run/kept_table.hpp"
#include "run/progress.hpp"

// Rank 0 hands out chunks, and runs chunks itself in between. Each worker holds one chunk in
// reserve, so it does not wait while rank 0 is busy with a job. An empty chunk means "stop", and
// every worker answers it with a farewell; a worker that stops by itself sends that first.
namespace cwswarm {

enum class Ending { finished, deadline, table_full, interrupted };

struct LeaderSettings {
  int ranks = 1;
  JobSet pending;
  double deadline_s = std::numeric_limits<double>::infinity();  ///< in program time

  // For rows that come with the reports: one of these, or neither if every rank writes its own.
  KeptTable* kept_table = nullptr;
  RowWriter* writer = nullptr;
};

/// On rank 0. Returns when every worker has stopped and all finished rows are committed.
Ending lead_ranks(JobRunner& runner, const JobTable& table, Progress& progress,
                  LeaderSettings settings);

/// On every other rank.
void follow_leader(JobRunner& runner);

}  // namespace cwswarm

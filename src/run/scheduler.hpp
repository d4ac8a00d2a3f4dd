#pragma once

#include <functional>

#include "run/job_runner.hpp"
#include "run/kept_table.hpp"
#include "run/mailbox.hpp"

// The workers are threads or ranks. The leader, worker 0, hands out chunks, and runs chunks itself
// in between. Each other worker holds one chunk in reserve, so it does not wait while the leader is
// busy with a job. An empty chunk means "stop", and every worker answers with its last report.
// A worker that stops on its own sends that report unasked.
namespace cwswarm {

enum class Ending { finished, table_full, interrupted };

struct LeaderSettings {
  int workers = 1;
  JobSet pending;
  bool has_uneven_jobs = false;
  std::function<bool()> is_out_of_time;
  std::function<void(std::uint64_t finished)> on_progress;  ///< counts this run's jobs

  // For rows that come with the reports: one of these, or neither if every worker writes its own.
  KeptTable* kept_table = nullptr;
  RowSink* rows = nullptr;
};

/// Returns when every worker has stopped and all finished rows are committed.
Ending lead_workers(JobRunner& runner, Mailbox& mailbox, const JobTable& table,
                    LeaderSettings settings);

/// Runs the chunks that the leader sends, until told to stop. For every worker but the leader.
void follow_leader(JobRunner& runner, Mailbox& mailbox);

}  // namespace cwswarm

#pragma once

#include <exception>
#include <functional>
#include <vector>

#include "run/chunk_report.hpp"
#include "run/clock.hpp"
#include "store/job_table.hpp"
#include "store/row_writer.hpp"

namespace cwswarm {

/// Runs chunks of jobs on this rank. It holds back what fails, so that the rank can still take its
/// leave of the others, and everyone's finished work is saved.
class JobRunner {
 public:
  /// Without a `writer`, rows go into the reports.
  JobRunner(Campaign& campaign, const JobTable& table, RowWriter* writer, int ranks);

  /// Calls `keep_going` between jobs, every few milliseconds. Returns what is left of the chunk if
  /// that says no, on a stop signal or a failure, and if the chunk takes far too long.
  ChunkReport run(const JobSet& chunk, const std::function<bool()>& keep_going);

  void commit_if_due(double now_s);
  void commit();

  /// Runs a step that may fail as a job may.
  void attempt(const std::function<void()>& step);

  [[nodiscard]] bool must_stop() const;
  [[nodiscard]] std::exception_ptr failure() const { return failure_; }

 private:
  bool run_job(std::uint64_t job, ChunkReport& report);

  Campaign& campaign_;
  const JobTable& table_;
  RowWriter* writer_;
  double longest_chunk_s_;
  CommitTimer commit_timer_;
  double next_poll_s_ = 0;
  std::vector<double> row_;
  std::exception_ptr failure_;
};

}  // namespace cwswarm

#pragma once

#include <exception>
#include <functional>
#include <vector>

#include "run/chunk_report.hpp"
#include "run/clock.hpp"
#include "store/job_table.hpp"
#include "store/row_sink.hpp"

namespace cwswarm {

/// Runs chunks of jobs for one worker. It stores an exception instead of throwing it, so that the
/// worker can still send its last report, and all finished work is saved.
class JobRunner {
 public:
  struct Settings {
    int workers = 1;
    RowSink* rows = nullptr;                 ///< without it, rows go into the reports
    std::function<bool()> is_asked_to_stop;  ///< optional
  };

  JobRunner(Campaign& campaign, const JobTable& table, Settings settings);

  /// Calls `keep_going` every few milliseconds: between jobs, and where a job calls heed_stop().
  /// Returns what is left of the chunk if that says no, if must_stop(), and if the chunk takes far
  /// too long. A job that has begun is given up at once if must_stop(), and else after overtime_s.
  ChunkReport run(const JobSet& chunk, const std::function<bool()>& keep_going);

  void commit_if_due(double now_s);
  void commit();

  /// Runs a step, and stores its exception like that of a job.
  void attempt(const std::function<void()>& step);

  /// True after a failure or a request to stop.
  bool must_stop();
  [[nodiscard]] std::exception_ptr failure() const { return failure_; }

 private:
  bool run_job(std::uint64_t job, ChunkReport& report);

  Campaign& campaign_;
  const JobTable& table_;
  Settings settings_;
  CommitTimer commit_timer_;
  double next_poll_s_ = 0;
  bool was_asked_to_stop_ = false;
  std::vector<double> row_;
  std::exception_ptr failure_;
};

}  // namespace cwswarm

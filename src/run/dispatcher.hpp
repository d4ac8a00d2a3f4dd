#pragma once

#include <cstdint>
#include <vector>

#include "run/chunk_report.hpp"

namespace cwswarm {

/// How long a chunk should take, so that the leader gets at most a thousand reports a second.
double chunk_time_s(int workers);

/// How often a worker puts its finished rows on the disk.
double commit_interval_s(int workers);

/// Decides which jobs each worker gets next, lowest first. A chunk is sized by the worker's own
/// last one. Chunks shrink towards the end, to a tenth of chunk_time_s, so the workers finish
/// together.
class Dispatcher {
 public:
  Dispatcher(JobSet pending, int workers, bool singly = false);

  /// The worker's next chunk. Empty if no job is left, though other workers may yet return some.
  JobSet next_chunk(int worker);
  void settle(int worker, const ChunkReport& report);

  /// Whether the next chunk would start with jobs that were handed out before.
  [[nodiscard]] bool has_returned_jobs() const;

  [[nodiscard]] std::uint64_t finished() const { return finished_; }
  [[nodiscard]] bool is_finished() const { return finished_ == jobs_; }

 private:
  JobSet pending_;
  std::uint64_t jobs_;
  bool singly_;
  std::uint64_t finished_ = 0;
  std::uint64_t handed_out_below_ = 0;
  std::vector<double> jobs_per_second_;  ///< by worker; 0 before its first report
};

}  // namespace cwswarm

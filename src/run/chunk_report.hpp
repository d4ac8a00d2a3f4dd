#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "store/job_set.hpp"

namespace cwswarm {

using Words = std::vector<std::uint64_t>;

/// What became of a chunk of jobs. A worker's report is also its request for another chunk.
struct ChunkReport {
  JobSet done;
  JobSet returned;  ///< not started, and to be handed out again
  double seconds = 0;

  /// Rows that are for the leader to write, side by side, and the job of each.
  std::vector<std::uint64_t> row_jobs;
  std::vector<double> rows;

  bool is_last = false;  ///< the worker has stopped, and sends nothing more

  void add_row(std::uint64_t job, std::span<const double> values) {
    row_jobs.push_back(job);
    rows.insert(rows.end(), values.begin(), values.end());
  }
  [[nodiscard]] std::span<const double> row(std::size_t index) const {
    const std::size_t width = rows.size() / row_jobs.size();
    return std::span(rows).subspan(index * width, width);
  }
};

Words encode(const JobSet& jobs);
Words encode(const ChunkReport& report);
JobSet decode_jobs(const Words& words);
ChunkReport decode_report(const Words& words);

}  // namespace cwswarm

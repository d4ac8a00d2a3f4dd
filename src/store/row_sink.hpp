#pragma once

#include <cstdint>
#include <span>

#include "core/jobs.hpp"
#include "store/job_set.hpp"

namespace cwswarm {

/// Takes the rows of a run: a result file, or memory.
class RowSink {
 public:
  virtual ~RowSink() = default;

  /// Holds a row until the next commit, which may be automatic.
  virtual void add(std::uint64_t row, JobKey key, std::span<const double> values) = 0;

  /// Makes the rows held safe, and only then marks them done.
  virtual void commit() = 0;

  /// Where only some rows are kept: commits, then counts these jobs as finished.
  virtual void commit_counted(JobRange jobs) = 0;
};

}  // namespace cwswarm

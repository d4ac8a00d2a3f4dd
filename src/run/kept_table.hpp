#pragma once

#include <cstdint>
#include <map>

#include "run/chunk_report.hpp"
#include "store/job_table.hpp"
#include "store/row_sink.hpp"

namespace cwswarm {

/// The leader's record of a campaign that keeps only some rows. It takes chunks in any order and
/// appends them in job order, so the file always holds exactly what one worker would have found in
/// the first so many of the pending jobs.
class KeptTable {
 public:
  /// The free rows of the table are `room`.
  KeptTable(RowSink& rows, const JobTable& table, JobSet pending, JobRange room);

  void accept(const ChunkReport& report);
  void commit();

  /// The jobs that have been committed.
  [[nodiscard]] std::uint64_t counted() const { return counted_; }

  /// A row did not fit. Its job, and those after it, are not counted.
  [[nodiscard]] bool is_full() const { return is_full_; }

  /// How many chunks wait for an earlier one.
  [[nodiscard]] std::size_t backlog() const { return waiting_.size(); }

 private:
  void append(const ChunkReport& report);
  void advance_to(std::uint64_t job);

  RowSink& rows_;
  const JobTable& table_;
  JobSet pending_;
  JobSet uncommitted_;
  JobRange room_;
  std::uint64_t counted_ = 0;
  bool is_full_ = false;
  std::map<std::uint64_t, ChunkReport> waiting_;  ///< by first job
};

}  // namespace cwswarm

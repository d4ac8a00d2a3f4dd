#pragma once

#include <cstdint>
#include <map>

#include "run/chunk_report.hpp"
#include "store/job_table.hpp"
#include "store/row_sink.hpp"

namespace cwswarm {

/// The leader's record of a campaign that keeps only some rows. It takes chunks in any order and
/// writes them in job order, so the file always holds exactly what one worker would have found in
/// the first so many jobs.
class KeptTable {
 public:
  struct Position {
    std::uint64_t next_job = 0;
    std::uint64_t next_row = 0;
    std::uint64_t capacity = 0;
  };

  KeptTable(RowSink& rows, const JobTable& table, Position position);

  void accept(const ChunkReport& report);
  void commit();

  /// A row did not fit. Its job, and those after it, are not counted.
  [[nodiscard]] bool is_full() const { return is_full_; }

  /// Chunks that wait for an earlier one.
  [[nodiscard]] std::size_t backlog() const { return waiting_.size(); }

 private:
  void append(const ChunkReport& report);

  RowSink& rows_;
  const JobTable& table_;
  Position position_;
  std::uint64_t committed_below_;
  bool is_full_ = false;
  std::map<std::uint64_t, ChunkReport> waiting_;  ///< by first job
};

}  // namespace cwswarm

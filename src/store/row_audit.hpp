#pragma once

#include <vector>

#include "store/file_header.hpp"
#include "store/job_table.hpp"

// Which rows of a result file can be trusted.
namespace cwswarm {

struct DoneMarks {
  JobSet done;
  JobSet impossible;  ///< the jobs of marks that no run writes
};

DoneMarks read_done_marks(const StoredFile& file, const FileHeader& header, const JobTable& table);

struct KeptRow {
  std::uint64_t job = 0;
  std::uint64_t row = 0;
};

struct RowAudit {
  JobSet done;     ///< marked done, and intact
  JobSet damaged;  ///< where only some rows are kept, whole chunks

  /// The file lacks nothing but the marks of the jobs that are neither done nor damaged.
  bool lacks_only_marks = false;

  /// Where only some rows are kept: those of the jobs that are done, in job order.
  std::vector<KeptRow> kept;

  /// Whether they are the first rows of the table, in that order.
  [[nodiscard]] bool is_in_order() const;
};

/// Reads every row that is marked done. In a file without checksums the marks stand.
RowAudit audit_rows(const StoredFile& file, const FileHeader& header, const JobTable& table,
                    const DoneMarks& marks);

}  // namespace cwswarm

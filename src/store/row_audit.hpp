#pragma once

#include <vector>

#include "store/file_header.hpp"
#include "store/job_table.hpp"

// Which rows of a result file can be trusted.
namespace cwswarm {

struct DoneMarks {
  JobSet done;
  JobSet impossible;  ///< jobs whose done marks hold a value that no run writes
};

DoneMarks read_done_marks(const StoredFile& file, const FileHeader& header, const JobTable& table);

struct KeptRow {
  std::uint64_t job = 0;
  std::uint64_t row = 0;
};

struct RowAudit {
  JobSet done;     ///< marked done, and intact
  JobSet damaged;  ///< where only some rows are kept, whole chunks

  /// Every job that is neither done nor damaged has an intact row, and has lost only its mark.
  bool lacks_only_marks = false;

  /// Where only some rows are kept: those of the jobs that are done, in job order.
  std::vector<KeptRow> kept;

  /// Whether the kept rows are the first rows of the table, in that order.
  [[nodiscard]] bool is_in_order() const;
};

/// Checks every row that is marked done. In a file without checksums the marks are trusted.
RowAudit audit_rows(const StoredFile& file, const FileHeader& header, const JobTable& table,
                    const DoneMarks& marks);

}  // namespace cwswarm

#include "store/row_audit.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "core/stop.hpp"
#include "store/checksums.hpp"

namespace cwswarm {
namespace {

std::uint64_t jobs_in_one_mark(const FileHeader& header) {
  return header.keeps_some() ? jobs_per_mark : 1;
}

/// The rows of a block whose checksums hold, with their realizations.
class CheckedBlock {
 public:
  CheckedBlock(const StoredFile& file, const FileHeader& header, JobRange rows)
      : first_(rows.first),
        cases_(file.dataset(stored::job_case).read_words(rows)),
        realizations_(file.dataset(stored::job_realization).read_words(rows)) {
    heed_stop();
    if (!header.has_checksums) return;
    stored_ = file.dataset(stored::row_checksum).read<std::uint64_t>(rows);
    RowChecksums checksums(rows.size());
    checksums.add_column(cases_);
    checksums.add_column(realizations_);
    for (const Column& column : header.description.columns) {
      checksums.add_column(file.dataset(column.path).read_words(rows));
    }
    computed_ = checksums.values();
  }

  [[nodiscard]] JobKey key(std::uint64_t row) const {
    return {cases_[row - first_], realizations_[row - first_]};
  }
  [[nodiscard]] bool is_intact(std::uint64_t row) const {
    return stored_.empty() || stored_[row - first_] == computed_[row - first_];
  }

 private:
  std::uint64_t first_;
  std::vector<std::uint64_t> cases_;
  std::vector<std::uint64_t> realizations_;
  std::vector<std::uint64_t> stored_;
  std::vector<std::uint64_t> computed_;
};

bool same_key(JobKey a, JobKey b) {
  return a.case_index == b.case_index && a.realization == b.realization;
}

void audit_every_row(const StoredFile& file, const FileHeader& header, const JobTable& table,
                     const JobSet& marked, RowAudit& audit) {
  for_each_block({0, table.size()}, block_rows, [&](JobRange rows) {
    const std::vector<JobRange> parts = marked.ranges(rows);
    if (parts.empty()) return;
    const CheckedBlock block(file, header, rows);
    for (JobRange part : parts) {
      for (std::uint64_t row = part.first; row < part.end; ++row) {
        if (block.is_intact(row) && same_key(block.key(row), table.key(row))) continue;
        audit.done.add({std::exchange(part.first, row + 1), row});
        audit.damaged.add({row, row + 1});
      }
      audit.done.add(part);
    }
  });
}

/// In job order, each job once. Rows are written before their jobs are counted, so the last few may
/// not count yet.
std::vector<KeptRow> intact_kept_rows(const StoredFile& file, const FileHeader& header,
                                      const JobTable& table) {
  std::vector<KeptRow> kept;
  for_each_block({0, header.rows}, block_rows, [&](JobRange rows) {
    const std::vector<std::uint16_t> done =
        file.dataset(stored::job_done).read<std::uint16_t>(rows);
    if (std::ranges::count(done, 1) == 0) return;
    const CheckedBlock block(file, header, rows);
    for (std::uint64_t row = rows.first; row < rows.end; ++row) {
      if (done[row - rows.first] != 1 || !block.is_intact(row)) continue;
      const JobKey key{0, block.key(row).realization};
      const std::uint64_t job = table.jobs_before(key);
      if (job < table.size() && same_key(table.key(job), key)) kept.push_back({job, row});
    }
  });
  std::ranges::stable_sort(kept, {}, &KeptRow::job);
  const auto same_job = [](const KeptRow& a, const KeptRow& b) { return a.job == b.job; };
  kept.erase(std::unique(kept.begin(), kept.end(), same_job), kept.end());
  return kept;
}

// A run writes rows, then tallies, then marks, and may be doing so now. They are read in the
// opposite order: so a tally may count more jobs than its mark, but no row that has not been seen.
void audit_chunks(const StoredFile& file, const FileHeader& header, const JobTable& table,
                  const JobSet& marked, RowAudit& audit) {
  const StoredDataset tallies = file.dataset(stored::chunk_checksum);
  std::map<std::uint64_t, std::uint64_t> tallies_that_may_grow;
  for (const JobRange& range : marked.ranges()) {
    const std::uint64_t last = (range.end - 1) / jobs_per_mark;
    tallies_that_may_grow[last] = tallies.read<std::uint64_t>({last, last + 1}).front();
  }
  audit.kept = intact_kept_rows(file, header, table);
  auto next_row = audit.kept.begin();
  const auto rows_within = [&](JobRange jobs) {
    while (next_row != audit.kept.end() && next_row->job < jobs.first) ++next_row;
    const auto is_later = [&](const KeptRow& row) { return row.job >= jobs.end; };
    return static_cast<std::uint64_t>(std::find_if(next_row, audit.kept.end(), is_later) -
                                      next_row);
  };
  for (const JobRange& range : marked.ranges()) {
    const JobRange all_chunks{range.first / jobs_per_mark, mark_count(range.end)};
    for_each_block(all_chunks, 8 * block_rows, [&](JobRange chunks) {
      heed_stop();
      std::uint64_t chunk = chunks.first;
      for (std::uint64_t word : tallies.read<std::uint64_t>(chunks)) {
        if (chunk + 1 == all_chunks.end) word = tallies_that_may_grow[chunk];
        const std::uint64_t first = chunk * jobs_per_mark;
        const JobRange counted{first, std::min(first + jobs_per_mark, range.end)};
        const std::optional<ChunkTally> tally = ChunkTally::from_word(word, chunk++);
        if (tally && tally->jobs >= counted.size() &&
            tally->rows == rows_within({first, first + tally->jobs})) {
          audit.done.add(counted);
        } else {
          audit.damaged.add({first, std::min(first + jobs_per_mark, table.size())});
        }
      }
    });
  }
}

bool lacks_only_marks(const StoredFile& file, const FileHeader& header, const JobTable& table,
                      const RowAudit& audit) {
  JobSet accounted_for = audit.done;
  accounted_for.add(audit.damaged);
  const JobSet unmarked = accounted_for.complement(table.size());
  const std::uint64_t per_mark = jobs_in_one_mark(header);
  const StoredDataset checksums =
      file.dataset(header.keeps_some() ? stored::chunk_checksum : stored::row_checksum);
  for (const JobRange& jobs : unmarked.ranges()) {
    const std::uint64_t end = (jobs.end + per_mark - 1) / per_mark;
    for (std::uint64_t mark = jobs.first / per_mark; mark < end;) {
      const JobRange marks{mark, std::min(mark + block_rows, end)};
      for (const std::uint64_t word : checksums.read<std::uint64_t>(marks)) {
        const std::uint64_t size = std::min(per_mark, table.size() - mark * per_mark);
        const auto tally = ChunkTally::from_word(word, mark++);
        if (header.keeps_some() ? !tally || tally->jobs < size : word == 0) return false;
      }
    }
  }
  return !unmarked.empty();
}

/// A campaign of 10^13 realizations has 20 GB of marks, of which few may have been written.
JobSet marks_worth_reading(const StoredFile& file, const StoredDataset& marks, StoredType type) {
  constexpr std::uint64_t most_read_blindly = std::uint64_t{1} << 22;
  JobSet rows;
  if (marks.rows() <= most_read_blindly || !marks.is_plain(type)) {
    rows.add({0, marks.rows()});
    return rows;
  }
  const std::uint64_t start = marks.offset();
  const std::uint64_t size = value_bytes(type);
  for (const JobRange& bytes : file.written_bytes({start, start + size * marks.rows()})) {
    rows.add({(bytes.first - start) / size, (bytes.end - start + size - 1) / size});
  }
  return rows;
}

}  // namespace

// A mark counts the finished jobs at the start of the jobs that it stands for.
DoneMarks read_done_marks(const StoredFile& file, const FileHeader& header, const JobTable& table) {
  const StoredDataset dataset =
      file.dataset(header.keeps_some() ? stored::chunk_done : stored::job_done);
  const std::uint64_t per_mark = jobs_in_one_mark(header);
  DoneMarks marks;
  JobRange run;
  const auto read_block = [&](JobRange block) {
    heed_stop();
    std::uint64_t first = block.first * per_mark;
    for (const std::uint16_t count : dataset.read<std::uint16_t>(block)) {
      if (count > 0) {
        const std::uint64_t size = std::min(per_mark, table.size() - first);
        if (run.end != first) marks.done.add(std::exchange(run, {first, first}));
        if (count <= size) run.end = first + count;
        if (count > size) marks.impossible.add({first, first + size});
      }
      first += per_mark;
    }
  };
  const StoredType type = header.keeps_some() ? StoredType::count : StoredType::mark;
  for (const JobRange& rows : marks_worth_reading(file, dataset, type).ranges()) {
    for_each_block(rows, 64 * block_rows, read_block);
  }
  marks.done.add(run);
  return marks;
}

bool RowAudit::is_in_order() const {
  std::uint64_t next = 0;
  return std::ranges::all_of(kept, [&](const KeptRow& kept_row) { return kept_row.row == next++; });
}

RowAudit audit_rows(const StoredFile& file, const FileHeader& header, const JobTable& table,
                    const DoneMarks& marks) {
  RowAudit audit{.damaged = marks.impossible};
  if (!header.has_checksums) {
    if (header.keeps_some()) audit.kept = intact_kept_rows(file, header, table);
    audit.done = marks.done;
  } else if (header.keeps_some()) {
    audit_chunks(file, header, table, marks.done, audit);
  } else {
    audit_every_row(file, header, table, marks.done, audit);
  }
  std::erase_if(audit.kept, [&](const KeptRow& row) { return !audit.done.contains(row.job); });
  if (header.has_checksums) {
    audit.lacks_only_marks = lacks_only_marks(file, header, table, audit);
  } else if (audit.damaged.empty() && !audit.is_in_order()) {
    file.fail(std::string(stored::job_realization) + " in order");
  }
  return audit;
}

}  // namespace cwswarm

#include "run/kept_table.hpp"

#include <utility>

namespace cwswarm {

KeptTable::KeptTable(RowSink& rows, const JobTable& table, JobSet pending, JobRange room)
    : rows_(rows), table_(table), pending_(std::move(pending)), room_(room) {}

void KeptTable::accept(const ChunkReport& report) {
  // A chunk may join returned jobs to later ones, so each of its ranges waits by itself.
  std::size_t row = 0;
  for (const JobRange& range : report.done.ranges()) {
    ChunkReport& part = waiting_[range.first];
    part.done.add(range);
    for (; row < report.row_jobs.size() && report.row_jobs[row] < range.end; ++row) {
      part.add_row(report.row_jobs[row], report.row(row));
    }
  }
  while (!is_full_ && !waiting_.empty() && !pending_.empty() &&
         waiting_.begin()->first == pending_.front().first) {
    // Taken out first, so that it is never appended again after a write that failed.
    append(waiting_.extract(waiting_.begin()).mapped());
  }
}

void KeptTable::append(const ChunkReport& report) {
  for (std::size_t i = 0; i < report.row_jobs.size(); ++i) {
    advance_to(report.row_jobs[i]);
    is_full_ = room_.size() == 0;
    if (is_full_) return;
    rows_.add(room_.first++, table_.key(report.row_jobs[i]), report.row(i));
  }
  advance_to(report.done.front().end);
}

void KeptTable::advance_to(std::uint64_t job) {
  uncommitted_.add(pending_.take(job - pending_.front().first, 1));
}

void KeptTable::commit() {
  for (const JobRange& jobs : uncommitted_.ranges()) rows_.commit_counted(jobs);
  counted_ += std::exchange(uncommitted_, {}).size();
}

}  // namespace cwswarm

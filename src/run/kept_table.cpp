#include "run/kept_table.hpp"

namespace cwswarm {

KeptTable::KeptTable(RowSink& rows, const JobTable& table, Position position)
    : rows_(rows), table_(table), position_(position), committed_below_(position.next_job) {}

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
  while (!is_full_ && !waiting_.empty() && waiting_.begin()->first == position_.next_job) {
    // Taken out first, so that it is never appended again after a write that failed.
    append(waiting_.extract(waiting_.begin()).mapped());
  }
}

void KeptTable::append(const ChunkReport& report) {
  for (std::size_t i = 0; i < report.row_jobs.size(); ++i) {
    position_.next_job = report.row_jobs[i];
    is_full_ = position_.next_row == position_.capacity;
    if (is_full_) return;
    rows_.add(position_.next_row++, table_.key(position_.next_job), report.row(i));
  }
  position_.next_job = report.done.front().end;
}

void KeptTable::commit() {
  rows_.commit_counted({committed_below_, position_.next_job});
  committed_below_ = position_.next_job;
}

}  // namespace cwswarm

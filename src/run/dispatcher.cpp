#include "run/dispatcher.hpp"

#include <algorithm>

namespace cwswarm {

double chunk_time_s(int workers) { return std::max(0.25, workers / 1000.0); }

double commit_interval_s(int workers) { return std::max(1.0, chunk_time_s(workers)); }

Dispatcher::Dispatcher(JobSet pending, int workers, bool singly)
    : pending_(std::move(pending)),
      jobs_(pending_.size()),
      singly_(singly),
      jobs_per_second_(workers) {}

JobSet Dispatcher::next_chunk(int worker) {
  constexpr std::size_t most_ranges = 1024;
  const auto workers = static_cast<int>(jobs_per_second_.size());
  const double full_size = jobs_per_second_[worker] * chunk_time_s(workers);
  // Workers hold two chunks, so this hands out half of what is left in each round.
  const double fair_share = static_cast<double>(pending_.size()) / (4.0 * workers);
  const double size =
      singly_ ? 1 : std::max(1.0, std::clamp(fair_share, full_size / 10, full_size));
  JobSet chunk = pending_.take(static_cast<std::uint64_t>(size), most_ranges);
  if (!chunk.empty()) handed_out_below_ = std::max(handed_out_below_, chunk.ranges().back().end);
  return chunk;
}

void Dispatcher::settle(int worker, const ChunkReport& report) {
  constexpr double clock_step_s = 1e-7;
  pending_.add(report.returned);
  finished_ += report.done.size();
  if (report.done.empty()) return;
  jobs_per_second_[worker] =
      static_cast<double>(report.done.size()) / std::max(report.seconds, clock_step_s);
}

bool Dispatcher::has_returned_jobs() const {
  return !pending_.empty() && pending_.front().first < handed_out_below_;
}

}  // namespace cwswarm

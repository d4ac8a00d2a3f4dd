#include "run/job_runner.hpp"

#include <fmt/core.h>

#include <limits>
#include <new>

#include "cwswarm/errors.hpp"
#include "run/dispatcher.hpp"
#include "run/stop_signals.hpp"

namespace cwswarm {

JobRunner::JobRunner(Campaign& campaign, const JobTable& table, RowWriter* writer, int ranks)
    : campaign_(campaign),
      table_(table),
      writer_(writer),
      longest_chunk_s_(3 * chunk_time_s(ranks)),
      commit_timer_(commit_interval_s(ranks)),
      row_(row_width(campaign.description().columns)) {}

ChunkReport JobRunner::run(const JobSet& chunk, const std::function<bool()>& keep_going) {
  constexpr double poll_interval_s = 0.005;
  constexpr std::size_t most_values_in_report = (1 << 20) / sizeof(double);
  ChunkReport report;
  const double start_s = program_time_s();
  double chores_s = 0;
  const auto may_go_on = [&] {
    const double now_s = program_time_s();
    if (now_s < next_poll_s_) return report.rows.size() < most_values_in_report;
    commit_if_due(now_s);
    const bool is_wanted = keep_going();
    const double after_s = program_time_s();
    chores_s += after_s - now_s;
    next_poll_s_ = after_s + poll_interval_s;
    return is_wanted && after_s - start_s < longest_chunk_s_;
  };

  bool is_going = true;
  for (const JobRange& range : chunk.ranges()) {
    std::uint64_t job = range.first;
    for (; job < range.end && is_going && !must_stop() && run_job(job, report); ++job) {
      is_going = may_go_on();
    }
    report.done.add({range.first, job});
    report.returned.add({job, range.end});
  }
  report.seconds = program_time_s() - start_s - chores_s;
  return report;
}

bool JobRunner::run_job(std::uint64_t job, ChunkReport& report) {
  const JobKey key = table_.key(job);
  // A value that a job does not set must not depend on which job ran before it.
  std::fill(row_.begin(), row_.end(), std::numeric_limits<double>::quiet_NaN());
  try {
    if (!campaign_.run(key, row_) && campaign_.description().kept_capacity > 0) return true;
  } catch (const std::exception& error) {
    const bool is_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    failure_ = std::make_exception_ptr(
        RunError(fmt::format("realization {} of case {} failed: {}", key.realization,
                             key.case_index, is_memory ? "out of memory" : error.what())));
    return false;
  }
  if (writer_ != nullptr) {
    attempt([&] { writer_->add(job, key, row_); });
  } else {
    report.add_row(job, row_);
  }
  return true;
}

void JobRunner::commit_if_due(double now_s) {
  if (commit_timer_.is_due(now_s)) commit();
}

void JobRunner::commit() {
  if (writer_ != nullptr) attempt([&] { writer_->commit(); });
}

void JobRunner::attempt(const std::function<void()>& step) {
  try {
    step();
  } catch (const std::exception&) {
    if (!failure_) failure_ = std::current_exception();
  }
}

bool JobRunner::must_stop() const { return failure_ || stop_signal() != 0; }

}  // namespace cwswarm

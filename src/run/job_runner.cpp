#include "run/job_runner.hpp"

#include <fmt/format.h>

#include <limits>
#include <new>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "run/dispatcher.hpp"
#include "run/stop_condition.hpp"

namespace cwswarm {

JobRunner::JobRunner(Campaign& campaign, const JobTable& table, Settings settings)
    : campaign_(campaign),
      table_(table),
      settings_(std::move(settings)),
      commit_timer_(commit_interval_s(settings_.workers)),
      row_(row_width(campaign.description().columns)) {}

ChunkReport JobRunner::run(const JobSet& chunk, const std::function<bool()>& keep_going) {
  constexpr double poll_interval_s = 0.005;
  constexpr std::size_t most_values_in_report = (1 << 20) / sizeof(double);
  constexpr double never = std::numeric_limits<double>::infinity();
  const double start_s = program_time_s();
  double polling_s = 0;
  double unwanted_since_s = never;
  const auto poll = [&] {
    const double now_s = program_time_s();
    if (now_s < next_poll_s_) return now_s;
    commit_if_due(now_s);
    const bool is_wanted = keep_going();
    if (must_stop() || !is_wanted) unwanted_since_s = std::min(unwanted_since_s, now_s);
    const double after_s = program_time_s();
    polling_s += after_s - now_s;
    next_poll_s_ = after_s + poll_interval_s;
    return after_s;
  };
  const StopScope within_job([&] {
    const bool is_overdue = poll() > unwanted_since_s + overtime_s;
    if (is_overdue || was_asked_to_stop_ || failure_) throw Stopped("the job was given up");
  });

  ChunkReport report;
  const double hand_back_s = start_s + 3 * chunk_time_s(settings_.workers);
  bool is_going = true;
  for (const JobRange& range : chunk.ranges()) {
    std::uint64_t job = range.first;
    for (; job < range.end && is_going; ++job) {
      is_going = run_job(job, report);
      if (!is_going) break;
      is_going = poll() < hand_back_s && unwanted_since_s == never && !failure_ &&
                 report.rows.size() < most_values_in_report;
    }
    report.done.add({range.first, job});
    report.returned.add({job, range.end});
  }
  report.seconds = program_time_s() - start_s - polling_s;
  return report;
}

bool JobRunner::run_job(std::uint64_t job, ChunkReport& report) {
  const JobKey key = table_.key(job);
  // A value that a job does not set must not depend on which job ran before it.
  std::fill(row_.begin(), row_.end(), std::numeric_limits<double>::quiet_NaN());
  try {
    if (!campaign_.run(key, row_) && campaign_.description().kept_capacity > 0) return true;
  } catch (const Stopped&) {
    return false;
  } catch (const std::exception& error) {
    const bool is_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    failure_ = std::make_exception_ptr(
        RunError(fmt::format("realization {} of case {} failed: {}", key.realization,
                             key.case_index, is_memory ? "out of memory" : message_of(error))));
    return false;
  }
  if (settings_.rows != nullptr) {
    attempt([&] { settings_.rows->add(job, key, row_); });
  } else {
    report.add_row(job, row_);
  }
  return true;
}

void JobRunner::commit_if_due(double now_s) {
  if (commit_timer_.is_due(now_s)) commit();
}

void JobRunner::commit() {
  if (settings_.rows != nullptr) attempt([&] { settings_.rows->commit(); });
}

void JobRunner::attempt(const std::function<void()>& step) {
  try {
    step();
  } catch (...) {
    if (!failure_) failure_ = std::current_exception();
  }
}

bool JobRunner::must_stop() {
  if (!failure_ && !was_asked_to_stop_ && settings_.is_asked_to_stop) {
    attempt([this] { was_asked_to_stop_ = settings_.is_asked_to_stop(); });
  }
  return failure_ || was_asked_to_stop_;
}

}  // namespace cwswarm

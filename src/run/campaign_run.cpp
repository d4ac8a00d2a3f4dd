#include "run/campaign_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"
#include "kernels/simd_target.hpp"
#include "run/io_hints.hpp"
#include "run/machine.hpp"
#include "run/progress.hpp"
#include "store/result_reader.hpp"
#include "store/row_writer.hpp"
#include "store/staged_file.hpp"

namespace cwswarm {
namespace {

OutputSettings output_settings(const RunControl& control, const Machines& machines) {
  return {.path = control.out,
          .overwrite = control.overwrite,
          .shard = control.shard,
          .simd_target = current_simd_target(),
          .arithmetics = machines.arithmetics,
          .create_file = machines.create_file};
}

void check_rows_fit_in_memory(const CampaignDescription& description, Shard shard) {
  if (description.kept_capacity > 0) return;
  const double bytes = static_cast<double>(JobTable(description, shard).size()) *
                       static_cast<double>(sizeof(double) * row_width(description.columns));
  const double available = usable_memory_bytes(1);
  if (bytes <= available) return;
  throw InputError(
      fmt::format("with no `out` the results would need {} of memory, and there are {}. Name a "
                  "result file, or ask for fewer realizations"_msg,
                  bytes_text(bytes), bytes_text(available)));
}

void check_nothing_was_lost(const ResultReader& file) {
  if (file.is_complete()) return;
  const std::string damage = file.damaged_rows_text();
  throw RunError(fmt::format(
      "all jobs were run, but {} holds only {} of {}{}. Was it moved, or did its file system lose "
      "writes? The same command runs the rest again",
      file.name(), file.done_jobs().size(), file.table().size(),
      damage.empty() ? "" : ": " + damage));
}

}  // namespace

CampaignRun::CampaignRun(const CampaignDescription& description, const RunControl& control,
                         StopCondition& stop, const Machines& machines)
    : description_(description),
      control_(control),
      stop_(stop),
      table_(description, control.shard) {
  if (control.out.empty()) {
    check_rows_fit_in_memory(description, control.shard);
    memory_ = std::make_unique<MemoryRows>(description, control.shard);
    pending_.add({0, table_.size()});
    return;
  }
  file_ = std::make_unique<OutputFile>(description, output_settings(control, machines));
  for (const std::string& warning : file_->warnings()) send_warning(control, warning);
  pending_ = file_->pending();
  done_before_ = table_.size() - pending_.size();
  if (done_before_ > 0 && !control.quiet) {
    note(fmt::format("{} already holds {} of {} jobs; {}", shown_path(control.out), done_before_,
                     table_.size(), pending_.empty() ? "nothing to run" : "resuming"));
  }
}

void CampaignRun::check(const CampaignDescription& description, const RunControl& control) {
  mpi_io_hints(control);
  if (!control.out.empty()) OutputFile::check(description, output_settings(control, {}));
}

void CampaignRun::lead(JobRunner& runner, Mailbox& mailbox, int workers, bool every_worker_writes) {
  std::optional<RowWriter> writer;
  if (file_ && !every_worker_writes) {
    runner.attempt([&] { writer.emplace(*file_); });
  }
  RowSink* rows = writer ? static_cast<RowSink*>(&*writer) : memory_.get();
  std::optional<KeptTable> kept_table;
  if (rows != nullptr && description_.kept_capacity > 0) {
    kept_table.emplace(*rows, table_, pending_,
                       file_ ? file_->free_rows() : JobRange{0, UINT64_MAX});
  }

  constexpr double progress_interval_s = 0.1;
  double next_progress_s = 0;
  std::uint64_t shown = UINT64_MAX;
  const auto show_progress = [&](std::uint64_t finished) {
    done_now_ = finished;
    if (!control_.on_progress || control_.quiet || finished == shown) return;
    if (program_time_s() < next_progress_s && finished < pending_.size()) return;
    next_progress_s = program_time_s() + progress_interval_s;
    shown = finished;
    control_.on_progress(done_before_ + finished, table_.size());
  };
  runner.attempt([&] { show_progress(0); });

  const double start_s = program_time_s();
  ending_ = lead_workers(runner, mailbox, table_,
                         {.workers = workers,
                          .pending = pending_,
                          .has_uneven_jobs = description_.has_uneven_jobs,
                          .is_out_of_time = [this] { return stop_.is_out_of_time(); },
                          .on_progress = show_progress,
                          .kept_table = kept_table ? &*kept_table : nullptr,
                          .rows = kept_table ? nullptr : rows});
  elapsed_s_ = program_time_s() - start_s;
  if (kept_table) done_now_ = kept_table->counted();
  if (writer && !runner.failure()) runner.attempt([&] { writer->close(); });
}

RunOutcome CampaignRun::conclude(const std::string& where) {
  const StopScope to_the_end([] {});  // a stop that comes now must not undo a finished run
  const std::uint64_t done = done_before_ + done_now_;
  RunOutcome outcome{.finished = done == table_.size(), .records = std::move(memory_)};
  if (file_ && outcome.finished && description_.kept_capacity > 0) {
    try {
      file_->trim();
    } catch (const InputError& error) {
      send_warning(control_,
                   fmt::format("the unused rows stay in the table: {}", message_of(error)));
    }
  }
  if (file_) {
    auto reader = std::make_unique<ResultReader>(file_->path());
    reader->marks();
    // A run that was stopped may have only a moment left, too short to read every row back.
    if (outcome.finished) check_nothing_was_lost(*reader);
    outcome.records = std::move(reader);
  }
  if (!outcome.finished) {
    // With status 75 a batch script would requeue it for ever.
    if (ending_ == Ending::table_full && done_now_ == 0) throw InputError(stop_text(done));
    note(stop_text(done));
  } else if (done_now_ > 0 && !control_.quiet) {
    note(fmt::format("ran {} in {} on {} ({})", count_with_noun(done_now_, "job"),
                     duration_text(elapsed_s_), where, current_simd_target()));
  }
  return outcome;
}

std::string CampaignRun::stop_text(std::uint64_t done) const {
  const std::string count = fmt::format("{} of {} jobs", done, table_.size());
  if (!file_) {
    return fmt::format("stopped by {} after {}; with `out` a run can be resumed"_msg, stop_.cause(),
                       count);
  }
  if (ending_ != Ending::table_full) {
    return fmt::format("stopped by {} with {} in {}; run the same command again to go on",
                       stop_.cause(), count, shown_path(control_.out));
  }
  const auto rows = static_cast<double>(file_->header().rows);
  const auto jobs = static_cast<double>(table_.size());
  // The capacity that the share of kept rows so far implies, with room for its scatter.
  const double needed = std::min(
      jobs, (rows + 5 * std::sqrt(rows) + 5) * jobs / std::max(1.0, static_cast<double>(done)));
  return fmt::format(
      "stopped: the table of {} kept rows is full after {}. Nothing is lost: run the command again "
      "with `keep-capacity {:.0f}` to go on, or start another file with a higher `keep-above`"_msg,
      file_->header().rows, count, std::ceil(needed));
}

void CampaignRun::note(const std::string& text) const { send_note(control_, text); }

void rethrow_run_failure(const std::exception_ptr& failure, const RunControl& control) {
  try {
    std::rethrow_exception(failure);
  } catch (const RunError& error) {
    if (control.out.empty()) throw;
    throw RunError(fmt::format(
        "{}. The jobs that are marked done are safe, and the same command goes on from them",
        message_of(error)));
  }
}

std::string count_with_noun(std::uint64_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace cwswarm

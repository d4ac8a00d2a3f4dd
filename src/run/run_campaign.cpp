#include "run/run_campaign.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "run/launch.hpp"
#include "run/mpi_io.hpp"
#include "run/scheduler.hpp"
#include "run/stop_signals.hpp"
#include "search/simd/simd_target.hpp"
#include "store/output_file.hpp"
#include "store/result_file.hpp"

namespace cwswarm {
namespace {

void print_note(const std::string& text) {
  std::fputs(fmt::format("cwswarm: {}\n", text).c_str(), stderr);
}

class TemporaryFolder {
 public:
  TemporaryFolder() {
    const char* parent = std::getenv("TMPDIR");
    path_ = fmt::format("{}/cwswarm-XXXXXX", parent != nullptr && *parent != 0 ? parent : "/tmp");
    if (mkdtemp(path_.data()) != nullptr) return;
    const std::string reason = system_reason(errno);
    throw InputError(
        fmt::format("cannot make the temporary folder {}: {}. Set TMPDIR, or give --out",
                    printable(path_), reason));
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] std::filesystem::path path() const { return path_; }

 private:
  std::string path_;
};

struct Deadline {
  double time_s = std::numeric_limits<double>::infinity();  ///< in program time
  std::string name;
};

Deadline find_deadline(const RunSettings& settings) {
  Deadline deadline;
  if (settings.max_time_s) deadline = {*settings.max_time_s, "--max-time"};
  if (const std::optional<double> left_s = slurm_time_left_s()) {
    const double margin_s = std::clamp(*left_s / 10, 3.0, 30.0);
    const double time_s = program_time_s() + *left_s - margin_s;
    if (time_s < deadline.time_s) deadline = {time_s, "Slurm's time limit"};
  }
  return deadline;
}

std::string signal_name() {
  switch (stop_signal()) {
    case SIGUSR1:
      return "SIGUSR1";
    case SIGTERM:
      return "SIGTERM";
    case SIGINT:
      return "SIGINT";
    default:
      return "a signal to another rank";
  }
}

OutputSettings output_settings(const RunSettings& settings) {
  OutputSettings output{.path = settings.out,
                        .overwrite = settings.overwrite,
                        .shard = settings.shard,
                        .simd_target = current_simd_target()};
  if (!settings.io_hints.empty() && is_mpi_started()) {
    output.create_file = [hints = settings.io_hints](const std::filesystem::path& file) {
      if (mpi_io_can_name(file)) return create_with_hints(file, hints);
      print_note("warning: a file with a colon in its path gets its folder's striping");
    };
  }
  return output;
}

/// One run of a campaign on one rank. The file and the deadline are rank 0's alone.
class CampaignRun {
 public:
  CampaignRun(const Session& session, Campaign& campaign, const RunSettings& settings)
      : session_(session),
        campaign_(campaign),
        settings_(settings),
        table_(campaign.description(), settings.shard),
        keeps_some_(campaign.description().kept_capacity > 0),
        // Kept rows must be put in order, and other nodes cannot see a temporary file.
        all_ranks_write_(!keeps_some_ && !settings.out.empty()) {}

  RunOutcome run() {
    session_.on_root([this] { open_output(); });
    if (session_.first_rank_with(output_ && !output_->pending().empty()) == 0) run_pending_jobs();
    RunOutcome outcome;
    session_.on_root([&] { outcome = conclude(); });
    outcome.finished = session_.first_rank_with(outcome.finished) == 0;
    return outcome;
  }

 private:
  void open_output() {
    OutputSettings output = output_settings(settings_);
    if (output.path.empty()) output.path = temporary_.emplace().path() / "jobs.h5";
    if (!settings_.io_hints.empty() && !is_mpi_started()) {
      session_.warn("MPI-IO hints and striping apply only under mpirun or srun");
    }
    output_ = std::make_unique<OutputFile>(campaign_.description(), std::move(output));
    for (const std::string& warning : output_->warnings()) session_.warn(warning);
    done_before_ = table_.size() - output_->pending().size();
    if (done_before_ > 0 && !settings_.quiet) {
      print_note(fmt::format("{} already holds {} of {} jobs; {}", file_name(), done_before_,
                             table_.size(),
                             done_before_ < table_.size() ? "resuming" : "nothing to run"));
    }
    if (!output_->pending().empty()) deadline_ = find_deadline(settings_);
  }

  std::unique_ptr<RowWriter> open_writer() const {
    const CampaignDescription& description = campaign_.description();
    std::unique_ptr<RowWriter> writer;
    if (!all_ranks_write_ || !is_mpi_started()) {
      session_.on_root([&] { writer = std::make_unique<RowWriter>(output_->path(), description); });
      return writer;
    }
    std::string path = output_ ? output_->path().string() : "";
    session_.broadcast(path);
    // A collective call hangs if it fails on some ranks only.
    FileDescriptor opened;
    session_.together([&] {
      opened = FileDescriptor(path, O_RDWR);
      if (opened) return;
      const std::string reason = system_reason(errno);
      throw InputError(
          fmt::format("rank {} cannot open {}: {}. --out must be on a file system that "
                      "all nodes share",
                      session_.rank(), file_name(), reason));
    });
    const std::string name =
        mpi_io_can_name(path) ? path : fmt::format("/proc/self/fd/{}", opened.get());
    return std::make_unique<RowWriter>(path, description,
                                       RowWriter::Sharing{name, [this](std::int64_t access) {
                                                            use_mpi_io(access, settings_.io_hints);
                                                          }});
  }

  void run_pending_jobs() {
    const std::unique_ptr<RowWriter> writer = open_writer();
    JobRunner runner(campaign_, table_, all_ranks_write_ ? writer.get() : nullptr, session_.size());
    const double start_s = program_time_s();
    if (session_.is_root()) {
      lead(runner, *writer);
    } else {
      follow_leader(runner);
    }
    elapsed_s_ = program_time_s() - start_s;
    try {
      session_.together([&] {
        if (runner.failure()) std::rethrow_exception(runner.failure());
      });
    } catch (const RunError& error) {
      if (settings_.out.empty()) throw;
      throw RunError(
          fmt::format("{}. The jobs that are marked done are safe, and the same command "
                      "goes on from them",
                      error.what()));
    }
    if (writer) writer->close();
  }

  void lead(JobRunner& runner, RowWriter& writer) {
    std::optional<KeptTable> kept_table;
    if (keeps_some_) {
      kept_table.emplace(writer, table_,
                         KeptTable::Position{.next_job = done_before_,
                                             .next_row = output_->kept_rows(),
                                             .capacity = output_->table_rows()});
    }
    const auto shown = errors_reach_a_terminal() ? Progress::Style::bar : Progress::Style::log;
    Progress progress(table_.size(), done_before_,
                      settings_.quiet ? Progress::Style::silent : shown);
    ending_ = lead_ranks(runner, table_, progress,
                         {.ranks = session_.size(),
                          .pending = output_->pending(),
                          .deadline_s = deadline_.time_s,
                          .kept_table = kept_table ? &*kept_table : nullptr,
                          .writer = keeps_some_ || all_ranks_write_ ? nullptr : &writer});
  }

  // The file has the last word on what is finished.
  RunOutcome conclude() const {
    try {
      if (keeps_some_ && ending_ != Ending::table_full) output_->trim();
    } catch (const InputError& error) {
      session_.warn(fmt::format("the unused rows stay in the table: {}", error.what()));
    }
    RunOutcome outcome{.records = open_records(output_->path())};
    std::uint64_t done = 0;
    for (std::size_t i = 0; i < campaign_.description().realizations_per_case.size(); ++i) {
      done += outcome.records->finished(i);
    }
    outcome.finished = done == table_.size();
    if (outcome.finished) {
      if (done > done_before_ && !settings_.quiet) print_note(rate_text(done - done_before_));
    } else if (ending_ == Ending::finished) {
      throw RunError(
          fmt::format("all jobs were run, but {} holds only {} of {}. Was it moved, or "
                      "did its file system lose writes?",
                      file_name(), done, table_.size()));
    } else if (ending_ == Ending::table_full && done == done_before_) {
      throw InputError(stop_text(done));  // or a batch script would requeue it for ever
    } else {
      print_note(stop_text(done));
    }
    return outcome;
  }

  [[nodiscard]] std::string rate_text(std::uint64_t jobs) const {
    return fmt::format("ran {} job{} in {} on {} rank{} ({})", jobs, jobs == 1 ? "" : "s",
                       duration_text(elapsed_s_), session_.size(), session_.size() == 1 ? "" : "s",
                       current_simd_target());
  }

  [[nodiscard]] std::string stop_text(std::uint64_t done) const {
    const std::string count = fmt::format("{} of {} jobs", done, table_.size());
    if (ending_ == Ending::table_full) {
      const auto rows = static_cast<double>(output_->table_rows());
      const auto jobs = static_cast<double>(table_.size());
      // What the rate so far calls for, with room for its scatter.
      const double needed = std::min(
          jobs, (rows + 5 * std::sqrt(rows) + 5) * jobs / std::max(1.0, static_cast<double>(done)));
      return fmt::format(
          "stopped: the table of {} kept rows is full after {}. Nothing is lost: run the command "
          "again with --keep-capacity {:.0f} to go on, or start another file with a higher "
          "--keep-above",
          output_->table_rows(), count, std::ceil(needed));
    }
    const std::string cause = ending_ == Ending::deadline ? deadline_.name : signal_name();
    if (settings_.out.empty()) {
      return fmt::format("stopped by {} after {}; with --out a run can be resumed", cause, count);
    }
    return fmt::format("stopped by {} with {} in {}; run the same command again to go on", cause,
                       count, file_name());
  }

  [[nodiscard]] std::string file_name() const { return shown_path(settings_.out); }

  const Session& session_;
  Campaign& campaign_;
  const RunSettings& settings_;
  JobTable table_;
  bool keeps_some_;
  bool all_ranks_write_;

  std::optional<TemporaryFolder> temporary_;
  std::unique_ptr<OutputFile> output_;
  Deadline deadline_;
  std::uint64_t done_before_ = 0;
  Ending ending_ = Ending::finished;
  double elapsed_s_ = 0;
};

}  // namespace

void check_campaign(const Session& session, const CampaignDescription& description,
                    const RunSettings& settings) {
  if (settings.out.empty()) return;
  session.on_root([&] { OutputFile::check(description, output_settings(settings)); });
}

RunOutcome run_campaign(const Session& session, Campaign& campaign, const RunSettings& settings) {
  catch_stop_signals();
  return CampaignRun(session, campaign, settings).run();
}

}  // namespace cwswarm

#pragma once

#include <memory>

#include "core/messages.hpp"
#include "run/arithmetic.hpp"
#include "run/executor.hpp"
#include "run/scheduler.hpp"
#include "run/stop_condition.hpp"
#include "store/memory_rows.hpp"
#include "store/output_file.hpp"

namespace cwswarm {

/// What the result file must know of the machines that write it.
struct Machines {
  std::set<std::string> arithmetics{arithmetic_fingerprint()};
  FileCreator create_file;  ///< optional
};

/// The leader's side of one run of a campaign, under any executor: where the rows go, what is left
/// to do, and what the user is told.
class CampaignRun {
 public:
  /// Creates, resumes or extends control.out, if there is one.
  CampaignRun(const CampaignDescription& description, const RunControl& control,
              StopCondition& stop, const Machines& machines = {});

  /// Throws the InputError that the constructor would, and writes nothing.
  static void check(const CampaignDescription& description, const RunControl& control);

  [[nodiscard]] const JobSet& pending() const { return pending_; }

  /// Null if the rows stay in memory.
  [[nodiscard]] const OutputFile* file() const { return file_.get(); }

  /// Runs the pending jobs with the other workers. If `every_worker_writes` they store their own
  /// rows, and otherwise the leader does.
  void lead(JobRunner& runner, Mailbox& mailbox, int workers, bool every_worker_writes = false);

  /// Call it once all rows are on the disk. `where` names the workers, as in "2 ranks".
  RunOutcome conclude(const std::string& where);

 private:
  [[nodiscard]] std::string stop_text(std::uint64_t done) const;
  void note(const std::string& text) const;

  const CampaignDescription& description_;
  const RunControl& control_;
  StopCondition& stop_;
  JobTable table_;
  std::unique_ptr<OutputFile> file_;
  std::unique_ptr<MemoryRows> memory_;
  JobSet pending_;
  std::uint64_t done_before_ = 0;
  std::uint64_t done_now_ = 0;
  Ending ending_ = Ending::finished;
  double elapsed_s_ = 0;
};

/// Rethrows a worker's failure. A RunError's message adds that control.out can be resumed.
[[noreturn]] void rethrow_run_failure(const std::exception_ptr& failure, const RunControl& control);

/// "1 rank", "2 ranks".
std::string count_with_noun(std::uint64_t count, const std::string& noun);

}  // namespace cwswarm

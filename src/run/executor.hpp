#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "core/records.hpp"
#include "cwswarm/run_control.hpp"

namespace cwswarm {

/// Makes a campaign for one worker. It is called once for each, perhaps on the worker's thread.
using CampaignFactory = std::function<std::unique_ptr<Campaign>()>;

/// One item of shared work. No two calls at the same time have the same `worker`.
using SharedWork = std::function<std::vector<double>(std::size_t item, std::size_t worker)>;

struct RunOutcome {
  bool finished = false;             ///< false: stopped early, and on_note has been told why
  std::unique_ptr<Records> records;  ///< on rank 0 only
};

/// Where work runs: on the threads of this process, which is then the only rank, or on MPI's ranks.
/// Every rank must call the functions marked "collective", in the same order.
class Executor {
 public:
  virtual ~Executor() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  [[nodiscard]] bool is_root() const { return rank() == 0; }

  /// How many jobs this rank runs at once, and how many threads each of those may use.
  [[nodiscard]] virtual std::size_t workers(const RunControl& control) const = 0;
  [[nodiscard]] virtual int threads_per_job(const RunControl& control) const = 0;

  /// Collective. Runs `step`, which must make no collective call, on every rank. If it throws on
  /// any, every rank throws the error of the lowest such rank, with its host if others passed.
  virtual void together(const std::function<void()>& step) const = 0;

  /// Collective. As `together`, but only rank 0 runs the step.
  virtual void on_root(const std::function<void()>& step) const = 0;

  /// Collective. Gives every rank the value of rank 0.
  virtual void broadcast(std::vector<double>& values) const = 0;
  virtual void broadcast(std::string& text) const = 0;

  /// Collective. Throws InputError, naming the host, if any rank's settings differ from rank 0's.
  virtual void require_same(const std::vector<Setting>& settings) const = 0;

  /// Collective. The same for a campaign's identity, and so for its input, and its numbers of jobs.
  virtual void require_same_campaign(const CampaignDescription& description) const = 0;

  /// Collective. Spreads the items over ranks and workers, and gives all results to every rank.
  /// Relative `costs`, if given, balance the load; equal costs give an item to the same rank again.
  /// Errors are handled as in `together`. Throws Stopped between items if told to stop.
  [[nodiscard]] virtual std::vector<std::vector<double>> share_work(
      std::size_t count, const SharedWork& work, const RunControl& control,
      std::span<const double> costs = {}) const = 0;

  /// Collective. Runs `plan`, which makes FFTW plans, so that all ranks round alike.
  virtual void plan_transforms(const std::function<void()>& plan) const = 0;

  /// The memory that this rank may use, in bytes.
  [[nodiscard]] virtual double memory_bytes() const = 0;

  /// Collective. Call it first in every call of the library, and keep the token in a local
  /// variable. While that lives, all ranks use one instruction set, heed_stop() on this thread
  /// obeys `control`, and max_time_s counts from here. Calls may nest.
  [[nodiscard]] virtual std::shared_ptr<void> begin(const RunControl& control) const = 0;

  /// Collective. Throws the InputError that `run` would throw for control.out, and writes nothing.
  virtual void check(const CampaignDescription& description, const RunControl& control) const = 0;

  /// Collective. Creates, resumes or extends control.out, and runs the jobs that it lacks.
  [[nodiscard]] virtual RunOutcome run(const CampaignDescription& description,
                                       const CampaignFactory& make,
                                       const RunControl& control) const = 0;
};

/// The threads of this process. It has no state, so any number of threads may use it at once.
const Executor& in_process();

}  // namespace cwswarm

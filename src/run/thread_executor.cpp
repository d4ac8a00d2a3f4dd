#include "run/thread_executor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <numeric>
#include <thread>

#include "core/messages.hpp"
#include "kernels/simd_target.hpp"
#include "run/call_scope.hpp"
#include "run/campaign_run.hpp"
#include "run/io_hints.hpp"
#include "run/machine.hpp"

namespace cwswarm {
namespace {

/// Workers 1 and up, each on a thread of its own. They are told to stop and joined when it ends.
class Team {
 public:
  Team() = default;
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team() {
    is_disbanded_ = true;
    tell_to_stop();
    for (std::thread& thread : threads_) thread.join();
  }

  /// `work` must not throw. In it, heed_stop() obeys tell_to_stop().
  void start(std::size_t workers, const std::function<void(std::size_t worker)>& work) {
    for (std::size_t worker = 1; worker < workers; ++worker) {
      try {
        threads_.emplace_back([this, work, worker] { serve(work, worker); });
      } catch (const std::system_error& error) {
        throw InputError(fmt::format("`threads` is {}, and only {} can be started: {}"_msg, workers,
                                     worker, message_of(error)));
      }
    }
  }

  /// Calls `poll` every few milliseconds until all have ended.
  void wait(const std::function<void()>& poll) {
    const auto have_ended = [this] { return ended_ == threads_.size(); };
    std::unique_lock lock(mutex_);
    while (!one_has_ended_.wait_for(lock, std::chrono::milliseconds(5), have_ended)) poll();
  }

  void tell_to_stop() { is_told_to_stop_ = true; }
  [[nodiscard]] bool is_told_to_stop() const { return is_told_to_stop_; }
  [[nodiscard]] bool is_disbanded() const { return is_disbanded_; }

 private:
  void serve(const std::function<void(std::size_t)>& work, std::size_t worker) {
    const StopScope scope([this] {
      if (is_told_to_stop()) throw Stopped("the work was given up");
    });
    work(worker);
    const std::lock_guard lock(mutex_);
    ++ended_;
    one_has_ended_.notify_one();
  }

  std::atomic<bool> is_told_to_stop_ = false;
  std::atomic<bool> is_disbanded_ = false;
  std::mutex mutex_;
  std::condition_variable one_has_ended_;
  std::size_t ended_ = 0;
  std::vector<std::thread> threads_;
};

struct Inbox {
  std::mutex mutex;
  std::deque<Mailbox::Letter> letters;
};

class ThreadMailbox final : public Mailbox {
 public:
  ThreadMailbox(std::vector<Inbox>& inboxes, std::size_t owner, const Team& team)
      : inboxes_(inboxes), owner_(owner), team_(team) {}

  void send(int worker, Words words) override {
    const std::lock_guard lock(inboxes_[worker].mutex);
    inboxes_[worker].letters.push_back({static_cast<int>(owner_), std::move(words)});
  }

  std::optional<Letter> receive() override {
    // The leader has left with an exception, and cannot say "stop" itself.
    if (team_.is_disbanded()) return Letter{0, encode(JobSet())};
    Inbox& inbox = inboxes_[owner_];
    const std::lock_guard lock(inbox.mutex);
    if (inbox.letters.empty()) return std::nullopt;
    Letter letter = std::move(inbox.letters.front());
    inbox.letters.pop_front();
    return letter;
  }

 private:
  std::vector<Inbox>& inboxes_;
  std::size_t owner_;
  const Team& team_;
};

/// Returns the failure of the lowest worker that had one.
std::exception_ptr run_on_threads(CampaignRun& run, Campaign& leaders_campaign,
                                  const CampaignFactory& make, const JobTable& table,
                                  std::size_t workers, StopCondition& stop) {
  const auto worker_count = static_cast<int>(workers);
  std::vector<Inbox> inboxes(workers);
  std::vector<std::exception_ptr> failures(workers);
  Team team;
  team.start(workers, [&](std::size_t worker) {
    ThreadMailbox mailbox(inboxes, worker, team);
    try {
      const std::unique_ptr<Campaign> campaign = make();
      JobRunner runner(*campaign, table, {.workers = worker_count, .is_asked_to_stop = [&] {
                                            return team.is_told_to_stop();
                                          }});
      follow_leader(runner, mailbox);
      failures[worker] = runner.failure();
      return;
    } catch (const Stopped&) {  // a stop came while the worker was making its campaign
    } catch (...) {
      failures[worker] = std::current_exception();
    }
    mailbox.send(0, encode(ChunkReport{.is_last = true}));
  });

  const auto is_asked_to_stop = [&] {
    if (stop.is_asked()) team.tell_to_stop();
    return team.is_told_to_stop();
  };
  ThreadMailbox mailbox(inboxes, 0, team);
  JobRunner runner(leaders_campaign, table,
                   {.workers = worker_count, .is_asked_to_stop = is_asked_to_stop});
  run.lead(runner, mailbox, worker_count);
  team.wait([] {});
  failures[0] = runner.failure();
  for (const std::exception_ptr& failure : failures) {
    if (failure) return failure;
  }
  return nullptr;
}

}  // namespace

std::size_t ThreadExecutor::workers(const RunControl& control) const {
  return std::max<std::size_t>(control.threads, 1);
}

std::vector<std::vector<double>> ThreadExecutor::share_work(std::size_t count,
                                                            const SharedWork& work,
                                                            const RunControl& control,
                                                            std::span<const double> costs) const {
  StopCondition stop(control);
  const std::vector<std::size_t> order = costliest_first(count, costs);
  std::vector<std::vector<double>> results(count);
  std::vector<std::exception_ptr> failures(count);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> lowest_failed = count;
  const auto take_items = [&](std::size_t worker) {
    for (std::size_t turn = next++; turn < count; turn = next++) {
      // Lower items still run, so that the error does not depend on the number of threads.
      const std::size_t item = order[turn];
      if (item > lowest_failed) continue;
      try {
        heed_stop();
        results[item] = work(item, worker);
      } catch (const Stopped&) {
        if (worker == 0) throw;
        return;
      } catch (...) {
        failures[item] = std::current_exception();
        std::size_t lowest = lowest_failed;
        while (item < lowest && !lowest_failed.compare_exchange_weak(lowest, item)) {
        }
      }
    }
  };
  Team team;
  team.start(std::min(workers(control), count), take_items);
  take_items(0);
  team.wait([&] { stop.heed(); });
  if (lowest_failed < count) std::rethrow_exception(failures[lowest_failed]);
  return results;
}

double ThreadExecutor::memory_bytes() const { return usable_memory_bytes(1); }

std::shared_ptr<void> ThreadExecutor::begin(const RunControl& control) const {
  mpi_io_hints(control);
  return open_call(control, choose_simd_target(control, available_simd_targets()));
}

void ThreadExecutor::check(const CampaignDescription& description,
                           const RunControl& control) const {
  CampaignRun::check(description, control);
}

RunOutcome ThreadExecutor::run(const CampaignDescription& description, const CampaignFactory& make,
                               const RunControl& control) const {
  StopCondition stop(control);
  if (!mpi_io_hints(control).empty()) {
    send_warning(control, "MPI-IO hints and striping apply only under mpirun or srun");
  }
  const std::unique_ptr<Campaign> campaign = make();
  CampaignRun run(description, control, stop);
  const std::size_t threads = std::min<std::uint64_t>(workers(control), run.pending().size());
  if (threads > 0) {
    const JobTable table(description, control.shard);
    const std::exception_ptr failure = run_on_threads(run, *campaign, make, table, threads, stop);
    if (failure) rethrow_run_failure(failure, control);
  }
  return run.conclude(count_with_noun(threads, "thread"));
}

std::vector<std::size_t> costliest_first(std::size_t count, std::span<const double> costs) {
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (costs.empty()) return order;
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return costs[a] > costs[b]; });
  return order;
}

const Executor& in_process() {
  static const ThreadExecutor executor;
  return executor;
}

}  // namespace cwswarm

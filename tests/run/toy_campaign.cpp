// The engine with toy jobs, for tests/cli and benchmarks: toy_campaign KEY=VALUE...

#include "support/toy_campaign.hpp"

#include <atomic>
#include <chrono>
#include <iostream>
#include <map>
#include <sstream>
#include <thread>

#include "core/stop.hpp"
#include "cwswarm/errors.hpp"
#include "mpi/program.hpp"

namespace {

using namespace cwswarm;

class Arguments {
 public:
  Arguments(int argc, char** argv) {
    for (const std::string& word : std::vector<std::string>(argv + 1, argv + argc)) {
      values_[word.substr(0, word.find('='))] = word.substr(word.find('=') + 1);
    }
  }

  [[nodiscard]] std::string text(const std::string& key) const {
    return values_.contains(key) ? values_.at(key) : "";
  }
  [[nodiscard]] std::uint64_t count(const std::string& key, std::uint64_t fallback) const {
    return values_.contains(key) ? std::stoull(values_.at(key)) : fallback;
  }
  [[nodiscard]] std::vector<std::uint64_t> counts(const std::string& key) const {
    std::vector<std::uint64_t> counts;
    std::istringstream list(text(key));
    for (std::string item; std::getline(list, item, ',');) counts.push_back(std::stoull(item));
    return counts;
  }

 private:
  std::map<std::string, std::string> values_;
};

constexpr std::uint64_t never = UINT64_MAX;

/// Sleeps `sleep_us` in each job from realization `slow_from` on, and throws from `fail_from` on.
/// From `wait_from` on, a job waits until there is a file named "go".
class TroubledCampaign : public testing::ToyCampaign {
 public:
  explicit TroubledCampaign(const Arguments& arguments)
      : ToyCampaign(arguments.counts("jobs"), arguments.count("seed", 1),
                    arguments.count("capacity", 0), arguments.count("keep_one_in", 1)),
        sleep_(arguments.count("sleep_us", 0)),
        slow_from_(arguments.count("slow_from", 0)),
        fail_from_(arguments.count("fail_from", never)),
        wait_from_(arguments.count("wait_from", never)) {}

  bool run(JobKey key, std::span<double> row) override {
    if (key.realization >= fail_from_) throw RunError("the toy broke");
    if (key.realization >= slow_from_) std::this_thread::sleep_for(sleep_);
    while (key.realization >= wait_from_ && !std::filesystem::exists("go")) {
      heed_stop();
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    ++jobs_run;
    return ToyCampaign::run(key, row);
  }

  static inline std::atomic<std::uint64_t> jobs_run = 0;

 private:
  std::chrono::microseconds sleep_;
  std::uint64_t slow_from_;
  std::uint64_t fail_from_;
  std::uint64_t wait_from_;
};

int run_toy(const Executor& executor, const Arguments& arguments) {
  const auto rank = static_cast<std::uint64_t>(executor.rank());
  RunControl control{.out = arguments.text("out"),
                     .threads = arguments.count("threads", 1),
                     .shard = {arguments.count("shard", 0), arguments.count("shards", 1)}};
  attach_terminal(control);
  executor.together([&] {
    if (rank == arguments.count("refuse_on_rank", never)) throw InputError("the toy is refused");
  });
  if (rank == arguments.count("throw_on_rank", never)) throw RunError("the toy broke alone");

  if (const std::uint64_t limit = arguments.count("max_time_ms", 0); limit > 0) {
    control.max_time_s = static_cast<double>(limit) / 1000;
  }
  const auto call = executor.begin(control);
  const auto make = [&] { return std::make_unique<TroubledCampaign>(arguments); };
  const RunOutcome outcome = executor.run(make()->description(), make, control);

  // How many jobs each rank ran, and the sum of the labels that were stored in case 0.
  const auto jobs_run =
      executor.share_work(static_cast<std::size_t>(executor.size()),
                          [&](std::size_t, std::size_t) {
                            return std::vector{static_cast<double>(TroubledCampaign::jobs_run)};
                          },
                          {});
  if (executor.is_root()) {
    const StopScope even_after_a_stop([] {});
    std::uint64_t sum = 0;
    outcome.records->scan(0, {"truth/label"}, [&](JobKey, std::span<const double> values) {
      sum += static_cast<std::uint64_t>(values[0]);
    });
    for (const auto& count : jobs_run) std::cout << static_cast<std::uint64_t>(count[0]) << ' ';
    std::cout << '\n' << sum << std::endl;
  }
  return outcome.finished ? exit_done : exit_stopped;
}

}  // namespace

int main(int argc, char** argv) {
  return run_as_program([&](const Executor& executor) { return run_toy(executor, {argc, argv}); });
}

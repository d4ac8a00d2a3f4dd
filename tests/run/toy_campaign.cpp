// The engine with toy jobs, for tests/cli and benchmarks: toy_campaign KEY=VALUE...

#include "support/toy_campaign.hpp"

#include <chrono>
#include <iostream>
#include <map>
#include <sstream>
#include <thread>

#include "cwswarm/errors.hpp"
#include "run/run_campaign.hpp"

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
class TroubledCampaign : public testing::ToyCampaign {
 public:
  explicit TroubledCampaign(const Arguments& arguments)
      : ToyCampaign(arguments.counts("jobs"), arguments.count("seed", 1),
                    arguments.count("capacity", 0), arguments.count("keep_one_in", 1)),
        sleep_(arguments.count("sleep_us", 0)),
        slow_from_(arguments.count("slow_from", 0)),
        fail_from_(arguments.count("fail_from", never)) {}

  bool run(JobKey key, std::span<double> row) override {
    if (key.realization >= fail_from_) throw RunError("the toy broke");
    if (key.realization >= slow_from_) std::this_thread::sleep_for(sleep_);
    ++jobs_run;
    return ToyCampaign::run(key, row);
  }

  double jobs_run = 0;

 private:
  std::chrono::microseconds sleep_;
  std::uint64_t slow_from_;
  std::uint64_t fail_from_;
};

int run_toy(const Session& session, const Arguments& arguments) {
  const auto rank = static_cast<std::uint64_t>(session.rank());
  catch_stop_signals();
  session.together([&] {
    if (rank == arguments.count("refuse_on_rank", never)) throw InputError("the toy is refused");
  });
  if (rank == arguments.count("throw_on_rank", never)) throw RunError("the toy broke alone");

  RunSettings settings{.out = arguments.text("out"),
                       .shard = {arguments.count("shard", 0), arguments.count("shards", 1)}};
  if (const std::uint64_t limit = arguments.count("max_time_ms", 0); limit > 0) {
    settings.max_time_s = static_cast<double>(limit) / 1000;
  }
  prepare_ranks(session, settings);
  TroubledCampaign campaign(arguments);
  const RunOutcome outcome = run_campaign(session, campaign, settings);

  // How many jobs each rank ran, and the sum of the labels that were stored in case 0.
  const auto jobs_run =
      session.share_work(static_cast<std::size_t>(session.size()),
                         [&](std::size_t) { return std::vector{campaign.jobs_run}; });
  if (session.is_root()) {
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
  return Session::run([&](const Session& session) { return run_toy(session, {argc, argv}); });
}

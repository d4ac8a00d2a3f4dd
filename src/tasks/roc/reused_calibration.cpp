#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <queue>

#include "campaign/dataset_names.hpp"
#include "campaign/fields.hpp"
#include "core/identity.hpp"
#include "core/messages.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "store/result_file.hpp"
#include "summary/noise.hpp"
#include "tasks/planning/plan.hpp"

namespace cwswarm {
namespace {

/// `identity` holds the array's and the search's settings, and nothing else.
void check_same_search(const Records& calibration, std::vector<Setting> identity,
                       const std::string& item) {
  CampaignDescription theirs = calibration.description();
  theirs.identity = migrated(theirs.identity);
  if (fixed_number(calibration, dataset::case_injected, noise_case) != 0) {
    throw InputError(
        fmt::format("{} holds a {} campaign, which has no noise realizations; give the result "
                    "of calibrate",
                    item, printable(theirs.kind)));
  }
  if (null_is_scrambled(calibration)) {
    throw InputError(
        fmt::format("{} was made with `null-method {}`, and the injections go into simulated "
                    "noise; calibrate with `null-method noise`"_msg,
                    item, printable(null_method(calibration))));
  }
  // The planning adds some of these only where they are on.
  ModelSettings unset;
  for (const Option& option : noise_options(unset).options)
    identity.push_back({option.name, "none"});
  for (const Setting& ours : identity) {
    const std::string value = value_among(theirs.identity, ours.option);
    if (value != value_among(identity, ours.option)) {
      throw InputError(fmt::format(
          "{} was calibrated with {} {}, and this run has {}; its thresholds hold only for the "
          "same array and search",
          item, name_in_identity(ours.option), printable(value), printable(ours.value)));
    }
  }
}

/// The number of realizations, followed by their largest values, largest first.
std::vector<double> null_tail(const Records& calibration, Statistic statistic,
                              const std::string& item, std::vector<double>& log_weights) {
  const NoiseDistribution noise(calibration, statistic);
  if (noise.weighted && !noise.weighted->values().empty()) {
    std::vector<double> tail{static_cast<double>(noise.sets)};
    for (const WeightedValue& one : noise.weighted->values()) {
      if (log_weights.size() == most_reused_values) break;
      tail.push_back(one.value);
      log_weights.push_back(std::log(one.weight));
    }
    return tail;
  }
  std::priority_queue<double, std::vector<double>, std::greater<>> largest;
  noise.values([&](double value) {
    largest.push(value);
    if (largest.size() > most_reused_values) largest.pop();
  });
  if (largest.empty()) {
    throw InputError(fmt::format("{} holds no value of `statistic {}` in noise"_msg, item,
                                 info(statistic).name));
  }
  std::vector<double> tail;
  for (; !largest.empty(); largest.pop()) tail.push_back(largest.top());
  tail.push_back(static_cast<double>(noise.sets));
  std::reverse(tail.begin(), tail.end());
  return tail;
}

}  // namespace

void reuse_calibration(const std::filesystem::path& null, const RunControl& control,
                       const Executor& executor, CampaignPlan& plan) {
  const std::string item = "`null` "_msg + printable(null.string());
  // The calibration may still be running: one rank reads it, so that all see the same rows.
  std::vector<std::vector<double>> tails(plan.study.statistics.size());
  std::vector<std::vector<double>> log_weights(tails.size());
  executor.on_root([&] {
    std::error_code absent;
    if (std::filesystem::equivalent(null, control.out, absent)) {
      throw InputError(item + " is also `out`; give the result a file of its own"_msg);
    }
    const std::unique_ptr<Records> calibration = open_records(null);
    check_same_search(*calibration, plan.search_identity, item);
    for (const std::string& warning : calibration->damage())
      plan.remarks.warnings.push_back(warning);
    for (std::size_t s = 0; s < tails.size(); ++s) {
      tails[s] = null_tail(*calibration, plan.study.statistics[s], item, log_weights[s]);
    }
    const std::uint64_t planned = calibration->description().realizations_per_case.at(noise_case);
    if (const std::uint64_t finished = calibration->finished(noise_case); finished < planned) {
      plan.remarks.warnings.push_back(fmt::format(
          "{} is unfinished; using {} of its {} realizations", item, finished, planned));
    }
  });

  std::vector<FixedDataset>& fixed = plan.description.fixed;
  for (std::size_t s = 0; s < tails.size(); ++s) {
    std::vector<double>& tail = tails[s];
    executor.broadcast(tail);
    const Statistic statistic = plan.study.statistics[s];
    fixed.push_back(one_number(dataset::null_count(statistic), "1", tail.front()));
    fixed.push_back(
        {dataset::null_largest_values(statistic), "1", std::vector(tail.begin() + 1, tail.end())});
    executor.broadcast(log_weights[s]);
    if (log_weights[s].empty()) continue;
    fixed.push_back({dataset::null_log_weights(statistic), "1", log_weights[s]});
  }
}

}  // namespace cwswarm

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "campaign/dataset_names.hpp"
#include "campaign/fields.hpp"
#include "campaign_command.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "source_options.hpp"
#include "store/result_file.hpp"
#include "summary/noise.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t most_null_values = 100000;

SourceChoices roc_source() { return {.preset = "random", .strengths = Arity::list}; }

/// `identity` holds the array's and the search's settings, and nothing else.
void check_same_search(const Records& calibration, const std::vector<Setting>& identity,
                       const std::string& item) {
  const CampaignDescription& theirs = calibration.description();
  if (fixed_number(calibration, dataset::case_injected, noise_case) != 0) {
    throw InputError(
        fmt::format("{} holds a {} campaign, which has no noise sets; give the result "
                    "of calibrate",
                    item, printable(theirs.kind)));
  }
  if (null_is_scrambled(calibration)) {
    throw InputError(
        fmt::format("{} was made with --null-method {}, and the injections go into "
                    "simulated noise; calibrate with --null-method noise",
                    item, printable(null_method(calibration))));
  }
  for (const Setting& ours : identity) {
    const auto other = std::find_if(theirs.identity.begin(), theirs.identity.end(),
                                    [&](const Setting& one) { return one.option == ours.option; });
    const std::string value = other == theirs.identity.end() ? "none" : other->value;
    if (value != ours.value) {
      throw InputError(fmt::format(
          "{} was calibrated with --{} {}, and this run has {}; its thresholds hold only for the "
          "same array and search",
          item, ours.option, printable(value), printable(ours.value)));
    }
  }
}

/// The number of sets, followed by their largest values, largest first.
std::vector<double> null_tail(const Records& calibration, Statistic statistic,
                              const std::string& item) {
  const NoiseDistribution noise(calibration, statistic);
  std::priority_queue<double, std::vector<double>, std::greater<>> largest;
  noise.values([&](double value) {
    largest.push(value);
    if (largest.size() > most_null_values) largest.pop();
  });
  if (largest.empty()) {
    throw InputError(
        fmt::format("{} holds no value of --statistic {} in noise", item, info(statistic).name));
  }
  std::vector<double> tail;
  for (; !largest.empty(); largest.pop()) tail.push_back(largest.top());
  tail.push_back(static_cast<double>(noise.sets));
  std::reverse(tail.begin(), tail.end());
  return tail;
}

/// Copies the calibration's tails, so that the result stands alone.
std::vector<FixedDataset> reuse_calibration(const Invocation& call, const CampaignPlan& plan) {
  const std::string& path = call.options.text("null");
  const std::string item = "--null " + printable(path);
  // The calibration may still be running: one rank reads it, so that all see the same rows.
  std::vector<std::vector<double>> tails(plan.study.statistics.size());
  call.session.on_root([&] {
    std::error_code absent;
    if (std::filesystem::equivalent(path, plan.run.out, absent)) {
      throw InputError(item + " is also --out; give the result a file of its own");
    }
    const std::unique_ptr<Records> calibration = open_records(path);
    check_same_search(*calibration, plan.identity, item);
    for (std::size_t s = 0; s < tails.size(); ++s) {
      tails[s] = null_tail(*calibration, plan.study.statistics[s], item);
    }
    const std::uint64_t planned = calibration->description().realizations_per_case.at(noise_case);
    if (const std::uint64_t finished = calibration->finished(noise_case); finished < planned) {
      call.console.warn(
          fmt::format("{} is unfinished; using {} of its {} sets", item, finished, planned));
    }
  });

  std::vector<FixedDataset> fixed;
  for (std::size_t s = 0; s < tails.size(); ++s) {
    std::vector<double>& tail = tails[s];
    call.session.broadcast(tail);
    const Statistic statistic = plan.study.statistics[s];
    fixed.push_back(one_number(dataset::null_count(statistic), "1", tail.front()));
    fixed.push_back(
        {dataset::null_largest_values(statistic), "1", std::vector(tail.begin() + 1, tail.end())});
  }
  return fixed;
}

int run_roc(const Invocation& call) {
  CampaignPlan plan = begin_campaign(call);
  const std::vector<Injection> sources = read_sources(call.options);
  check_sources(sources, plan.array(), call.console);

  const bool reuses = call.options.given("null");
  const std::vector<FixedDataset> null =
      reuses ? reuse_calibration(call, plan) : std::vector<FixedDataset>();
  // No row depends on the calibration, so one that has grown since only renews the thresholds.
  plan.identity.push_back({"null", reuses ? "a file" : "none"});
  plan.study.cases = {{.realizations = reuses ? 0 : call.options.count("noise-sets")}};
  for (const Injection& source : sources) {
    plan.study.cases.push_back({source, call.options.count("realizations")});
  }
  plan.identify(source_identity(call.options, roc_source()));
  CampaignDescription description = describe_study(plan.study, plan.array());
  description.fixed.insert(description.fixed.end(), null.begin(), null.end());
  return finish_campaign(call, plan, description);
}

}  // namespace

Command roc_command() {
  const OptionGroup own{
      "Detection probability",
      {job_count_option("realizations", "Injections for each chirp mass and strength.", "2000"),
       job_count_option("noise-sets", "Sets without a source, for the thresholds.", "10000"),
       {.name = "null",
        .type = OptionType::input_path,
        .value_name = "FILE.h5",
        .help = "Take the noise sets from a calibration with the same array and search.",
        .excludes = {"noise-sets"},
        .conflict = "the noise sets are either reused or run"}}};
  return {.name = "roc",
          .summary = "Measure detection probability against false-alarm probability",
          .description =
              "Searches noise sets and injections with the same settings, and prints the share of "
              "sources that each statistic detects at each false-alarm probability. Several "
              "strengths give efficiency curves.",
          .example =
              "cwswarm roc --array ipta12 --snr 8 --chirp-mass 0,1e9,3e9 --noise-sets 10000 "
              "--realizations 2000 --out roc.h5",
          .groups = campaign_options({own, source_options(roc_source())}),
          .run = run_roc};
}

}  // namespace cwswarm

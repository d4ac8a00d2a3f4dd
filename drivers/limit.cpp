#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "campaign/limit_campaign.hpp"
#include "campaign_command.hpp"
#include "cwswarm/errors.hpp"
#include "source_options.hpp"
#include "summary/noise.hpp"

namespace cwswarm {
namespace {

/// For the distances, when no --chirp-mass is given.
constexpr double customary_chirp_mass_msun = 1e9;

SourceChoices limited_source() {
  return {.left_out = {"source", "frequency", "snr", "h0", "distance"}};
}

Option probability_option(std::string name, std::string help, std::string fallback) {
  return {.name = std::move(name),
          .type = OptionType::number,
          .value_name = "P",
          .help = std::move(help),
          .fallback = std::move(fallback),
          .min = 0.5,
          .max = 0.9999};
}

std::vector<OptionGroup> limit_options() {
  Option confidence =
      probability_option("confidence", "The confidence of an upper limit on --data.", "0.95");
  confidence.excludes = {"array", "false-alarm", "detection-probability", "noise-sets"};
  confidence.conflict =
      "a confidence belongs to an upper limit on observed data, and the other to a sensitivity "
      "curve, whose probability is --detection-probability";
  return {{"Limit",
           {{.name = "frequencies",
             .type = OptionType::count,
             .value_name = "N",
             .help = "How many frequencies to spread over the band, evenly in the logarithm.",
             .fallback = "40",
             .min = 2,
             .max = 10000,
             .excludes = {"frequency", "target-frequency"},
             .conflict = "the frequencies are either spread over the band or named"},
            {.name = "frequency",
             .type = OptionType::frequency,
             .value_name = "F",
             .help = "The frequencies themselves. Each moves to the nearest that is searched.",
             .min = 0,
             .min_excluded = true,
             .arity = Arity::list},
            locations_option("Make a map at one frequency: how many positions to spread over the "
                             "sky, or a table of them.",
                             ""),
            job_count_option("realizations", "Sources at each frequency or position.", "300"),
            confidence}},
          {"Sensitivity curve (always with --array; with --data if one of these is given)",
           {{.name = "false-alarm",
             .type = OptionType::number,
             .value_name = "P",
             .help = "The false-alarm probability of the whole search.",
             .fallback = "1e-3",
             .min = 1e-10,
             .max = 0.25},
            probability_option("detection-probability", "The share of sources to detect.", "0.95"),
            job_count_option("noise-sets", "Sets without a source, for the threshold.", "10000")}},
          source_options(limited_source())};
}

LimitGoal read_goal(const Options& options, bool has_observed_data) {
  const bool is_sensitivity = !has_observed_data || options.given("false-alarm") ||
                              options.given("detection-probability") || options.given("noise-sets");
  if (is_sensitivity && options.given("confidence")) {
    throw InputError(
        "--confidence belongs to an upper limit, which needs --data; a sensitivity curve takes "
        "--detection-probability");
  }
  const char* probability = is_sensitivity ? "detection-probability" : "confidence";
  const double mass_msun = options.optional_number("chirp-mass").value_or(0);
  LimitGoal goal{.probability = options.number(probability),
                 .chirp_mass_msun = mass_msun > 0 ? mass_msun : customary_chirp_mass_msun};
  const auto require = [&](const char* count, const char* name, double share) {
    if (static_cast<double>(options.count(count)) >= sets_needed(share)) return;
    throw InputError(fmt::format("--{} is {}; --{} {} needs at least {:.0f}", count,
                                 options.count(count), name, options.text(name),
                                 sets_needed(share)));
  };
  require("realizations", probability, 1 - goal.probability);
  if (is_sensitivity) {
    goal.false_alarm = options.number("false-alarm");
    require("noise-sets", "false-alarm", options.number("false-alarm"));
  }
  return goal;
}

/// The top of the band, or the highest frequency at which the binary outlasts the data.
double highest_frequency_hz(const Injection& source, const SearchedArray& array,
                            const Console& console) {
  const auto merges = [&](std::size_t bin) {
    return time_to_merger_s({.frequency_hz = array.grid.frequency_hz(bin),
                             .chirp_mass_msun = source.chirp_mass_msun}) <= array.span_s;
  };
  std::size_t bin = array.grid.count - 1;
  while (bin > 0 && merges(bin)) --bin;
  if (bin > 0 && bin < array.grid.count - 1) {
    console.note(fmt::format(
        "The curve ends at {:.4g} nHz: above that, a binary of this chirp mass merges within the "
        "span.",
        array.grid.frequency_hz(bin) * 1e9));
  }
  return array.grid.frequency_hz(bin);
}

/// Searched frequencies, rising, each once.
std::vector<double> read_frequencies(const Invocation& call, const Injection& source,
                                     const SearchedArray& array) {
  std::vector<double> frequencies_hz = call.options.numbers("frequency");
  if (frequencies_hz.empty()) {
    const double low_hz = array.grid.frequency_hz(0);
    const double ratio = highest_frequency_hz(source, array, call.console) / low_hz;
    const std::uint64_t steps = call.options.count("frequencies") - 1;
    for (std::uint64_t step = 0; step <= steps; ++step) {
      frequencies_hz.push_back(
          low_hz * std::pow(ratio, static_cast<double>(step) / static_cast<double>(steps)));
    }
  }
  for (double& frequency_hz : frequencies_hz) {
    check_in_band(frequency_hz, array);
    frequency_hz = array.grid.frequency_hz(array.grid.nearest_bin(frequency_hz));
  }
  std::sort(frequencies_hz.begin(), frequencies_hz.end());
  frequencies_hz.erase(std::unique(frequencies_hz.begin(), frequencies_hz.end()),
                       frequencies_hz.end());
  return frequencies_hz;
}

std::vector<Injection> limit_sources(const Invocation& call, CampaignPlan& plan) {
  Injection source = read_source(call.options);
  std::vector<Injection> sources;
  for (const double frequency_hz : read_frequencies(call, source, plan.array())) {
    source.frequency_hz = frequency_hz;
    sources.push_back(source);
  }
  check_sources(sources, plan.array(), call.console);
  if (!call.options.given("locations")) {
    plan.identity.push_back(call.options.setting("locations"));
    return sources;
  }
  if (sources.size() > 1) {
    throw InputError("--locations makes a map at one frequency; name it with --frequency");
  }
  sources.clear();
  for (const SkyPosition& location : read_locations(call.options, plan.identity)) {
    source.ra_rad = location.ra_rad;
    source.dec_rad = location.dec_rad;
    sources.push_back(source);
  }
  return sources;
}

int run_limit(const Invocation& call) {
  const Options& options = call.options;
  CampaignPlan plan = begin_campaign(call);
  const LimitGoal goal = read_goal(options, plan.input.observed);
  plan.study.cases = {{.realizations = goal.false_alarm ? options.count("noise-sets") : 0}};
  for (const Injection& source : limit_sources(call, plan)) {
    plan.study.cases.push_back({source, options.count("realizations")});
  }
  plan.identify(source_identity(options, limited_source()));
  plan.identify({goal.false_alarm ? options.setting("false-alarm") : Setting{"false-alarm", "none"},
                 options.setting(goal.false_alarm ? "detection-probability" : "confidence"),
                 options.setting("frequency"), options.setting("frequencies")});
  return finish_campaign(call, plan, describe_limit(plan.study, plan.array(), goal),
                         [&](CampaignDescription description, ArraySpectrum& array) {
                           return std::make_unique<LimitCampaign>(
                               plan.study, std::move(description), goal, array);
                         });
}

}  // namespace

Command limit_command() {
  return {.name = "limit",
          .summary = "Set upper limits on h0, or find an array's sensitivity",
          .description =
              "With --data, finds at each frequency the strain at which 95% of sources would give "
              "a larger statistic than the data do. With --array, finds the strain that is "
              "detected with a given probability. Directions and orientations are averaged over "
              "unless options fix them. Distances are for --chirp-mass, by default 1e9 with no "
              "evolution.",
          .example = "cwswarm limit --data epta_dr2 --fmax 100nHz --out limit.h5",
          .groups = campaign_options(limit_options()),
          .run = run_limit};
}

}  // namespace cwswarm

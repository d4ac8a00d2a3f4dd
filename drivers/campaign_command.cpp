#include "campaign_command.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "campaign/study_campaign.hpp"
#include "core/digest.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/text/pulsar_table.hpp"
#include "option_values.hpp"
#include "report.hpp"
#include "report/json_line.hpp"
#include "run_options.hpp"
#include "search_options.hpp"

namespace cwswarm {
namespace {

// Together these keep the number of jobs within 64 bits.
constexpr double most_realizations = 1e13;
constexpr std::uint64_t most_locations = 100000;

std::string digest_of(const std::vector<double>& numbers) {
  Digest digest;
  digest.add(numbers);
  return fmt::format("{:016x}", digest.value());
}

}  // namespace

std::vector<OptionGroup> campaign_options(std::vector<OptionGroup> own) {
  for (const OptionGroup& group : campaign_input_options()) own.push_back(group);
  for (const OptionGroup& group : search_options()) own.push_back(group);
  own.push_back(campaign_run_options());
  return own;
}

Option job_count_option(std::string name, std::string help, std::string fallback) {
  return {.name = std::move(name),
          .type = OptionType::count,
          .value_name = "N",
          .help = std::move(help),
          .fallback = std::move(fallback),
          .min = 1,
          .max = most_realizations};
}

Option locations_option(std::string help, std::string fallback) {
  return {.name = "locations",
          .type = OptionType::input_path,
          .value_name = "N|FILE",
          .help = std::move(help),
          .fallback = std::move(fallback),
          .excludes = {"ra", "dec", "target-ra", "target-dec"},
          .conflict = "the source is placed at each of the locations in turn"};
}

std::vector<SkyPosition> read_locations(const Options& options, std::vector<Setting>& identity) {
  const std::string& text = options.text("locations");
  const bool is_count = parse_number(text).has_value();
  std::vector<SkyPosition> locations;
  if (!is_count) locations = read_sky_locations(text);
  const std::uint64_t count = is_count ? parse_count(text, "--locations") : locations.size();
  if (count < 1 || count > most_locations) {
    throw InputError(fmt::format("--locations gives {} positions; it must give from 1 to {}", count,
                                 most_locations));
  }
  while (locations.size() < count) locations.push_back(spiral_point(locations.size(), count));
  std::vector<double> angles_rad;
  for (const SkyPosition& location : locations) {
    angles_rad.insert(angles_rad.end(), {location.ra_rad, location.dec_rad});
  }
  identity.push_back({"locations", is_count ? std::to_string(count)
                                            : fmt::format("{} positions, digest {}", count,
                                                          digest_of(angles_rad))});
  return locations;
}

CampaignPlan plan_for(const Invocation& call, ArrayInput input) {
  CampaignPlan plan{.run = read_run_settings(call.options),
                    .input = std::move(input),
                    .study = read_study(call.options)};
  plan.study.search.threads = plan.run.threads;
  plan.identify(search_identity(call.options));
  plan.identify(plan.input.identity);
  for (const std::string& warning : plan.input.warnings) call.console.warn(warning);
  for (const Statistic statistic : plan.study.statistics) {
    check_searchable(statistic, plan.study.search, plan.input.pulsars.size());
  }
  return plan;
}

CampaignPlan begin_campaign(const Invocation& call) {
  catch_stop_signals();
  return plan_for(call,
                  read_array_input(call.options, call.options.optional_number("target-frequency")));
}

CampaignDescription labelled(CampaignDescription description, const Invocation& call,
                             const CampaignPlan& plan) {
  description.kind = call.command_name;
  description.command = call.command_line;
  description.config = call.options.config();
  description.identity = plan.identity;
  std::vector<std::string> statistics;
  for (const Statistic statistic : plan.study.statistics) {
    statistics.emplace_back(info(statistic).name);
  }
  description.identity.push_back({"statistic", joined(statistics, ",")});
  description.identity.push_back(call.options.setting("seed"));
  return description;
}

void print_settings(const Invocation& call, const std::vector<Setting>& resolved,
                    std::uint64_t jobs) {
  nlohmann::ordered_json settings = nlohmann::ordered_json::object();
  for (const Setting& setting : call.options.settings()) settings[setting.option] = setting.value;
  for (const Setting& setting : resolved) settings[setting.option] = setting.value;
  if (call.options.flag("json")) {
    call.console.print(
        json_line({{"command", call.command_name}, {"settings", settings}, {"jobs", jobs}}));
    return;
  }
  std::string text;
  for (const auto& setting : settings.items()) {
    text += fmt::format("{} = {}\n", setting.key(), printable(setting.value().get<std::string>()));
  }
  call.console.print(
      fmt::format("{}\n{} job{}; nothing was run.", text, jobs, jobs == 1 ? "" : "s"));
}

void print_settings(const Invocation& call, const CampaignDescription& description) {
  const std::vector<std::uint64_t>& counts = description.realizations_per_case;
  print_settings(call, description.identity,
                 std::accumulate(counts.begin(), counts.end(), std::uint64_t{0}));
}

LoadedArray load_for(const Invocation& call, const CampaignPlan& plan) {
  LoadedArray loaded = load_array(plan.input, call.session);
  for (const std::string& warning : loaded.warnings) call.console.warn(warning);
  return loaded;
}

int finish_campaign(const Invocation& call, const CampaignPlan& plan,
                    CampaignDescription description, const CampaignMaker& make) {
  description = labelled(std::move(description), call, plan);
  prepare_ranks(call.session, plan.run);
  if (!plan.run.out.empty()) check_campaign(call.session, description, plan.run);
  if (call.options.flag("check")) {
    print_settings(call, description);
    return exit_done;
  }

  if (!plan.run.quiet) call.console.note(plan.input.summary);
  const LoadedArray loaded = load_for(call, plan);
  if (!plan.run.quiet) call.console.note(account_text(loaded));
  std::unique_ptr<Campaign> campaign;
  call.session.plan_transforms([&] {
    campaign = make ? make(description, *loaded.spectrum)
                    : std::make_unique<StudyCampaign>(plan.study, description, *loaded.spectrum);
  });
  const RunOutcome outcome = run_campaign(call.session, *campaign, plan.run);
  // A run that was told to stop may have only a moment left, and a report reads every row.
  if (!outcome.finished) return exit_stopped;
  call.session.on_root([&] { print_report(plan.run.out, call.options.flag("json")); });
  return exit_done;
}

}  // namespace cwswarm

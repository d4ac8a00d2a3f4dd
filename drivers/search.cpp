#include <fmt/core.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "campaign/dataset_names.hpp"
#include "campaign/study_campaign.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "option_values.hpp"
#include "plot.hpp"
#include "report/json_line.hpp"
#include "run_options.hpp"
#include "search_options.hpp"
#include "search_result.hpp"

namespace cwswarm {
namespace {

OptionGroup candidate_options() {
  return {"Candidate",
          {{.name = "data",
            .type = OptionType::input_path,
            .value_name = "PATH",
            .help = "The same as naming the paths by themselves, for a config file.",
            .arity = Arity::words,
            .takes_operands = true},
           job_count_option("calibrate",
                            "Measure the false-alarm probability on this many sets with the data's "
                            "own sampling and noise.",
                            ""),
           null_method_option(),
           {.name = "vet",
            .help = "Also find the strongest separate peaks, and search with each pulsar left out. "
                    "--out does this too, and keeps the spectrum and the sky for plot."},
           {.name = "sky-map",
            .type = OptionType::output_path,
            .value_name = "FILE.fits",
            .help = "Write the posterior over the sky as a HEALPix map, and draw it beside that.",
            .excludes = {"target-ra", "target-dec"},
            .conflict = "a search at one position has no sky map"},
           prior_option()}};
}

/// Each folder is a data set, and all the files together are one.
std::vector<std::vector<std::string>> data_sets_among(const std::vector<std::string>& paths) {
  std::vector<std::vector<std::string>> data_sets;
  std::optional<std::size_t> of_files;
  for (const std::string& path : paths) {
    std::error_code unreadable;
    if (std::filesystem::is_directory(path, unreadable)) {
      data_sets.push_back({path});
    } else if (of_files) {
      data_sets[*of_files].push_back(path);
    } else {
      of_files = data_sets.size();
      data_sets.push_back({path});
    }
  }
  return data_sets;
}

std::filesystem::path sky_map_figure(const Options& options) {
  return std::filesystem::path(options.text("sky-map")).replace_extension(".png");
}

void check_search_options(const Invocation& call, std::size_t data_sets) {
  const Options& options = call.options;
  if (data_sets == 0) throw InputError("search needs a data set: name its folder or its files");
  for (const auto& [name, needed] :
       {std::pair{"null-method", "calibrate"}, std::pair{"prior-h0", "sky-map"}}) {
    if (options.given(name) && !options.given(needed)) {
      throw InputError(fmt::format("--{} does nothing without --{}", name, needed));
    }
  }
  for (const char* name : {"out", "sky-map"}) {
    if (options.given(name) && data_sets > 1) {
      throw InputError(
          fmt::format("--{} is one file, and {} data sets are named; search them one at a time",
                      name, data_sets));
    }
  }
  if (!options.given("sky-map")) return;
  if (!sky_maps_available()) throw InputError("--sky-map needs a build with HEALPix");
  const auto whole = [](const std::filesystem::path& path) {
    return std::filesystem::absolute(path).lexically_normal();
  };
  const std::filesystem::path map = whole(options.text("sky-map"));
  const std::filesystem::path figure = whole(sky_map_figure(options));
  const std::filesystem::path out =
      options.given("out") ? whole(options.text("out")) : std::filesystem::path();
  if (map == figure || map == out || figure == out) {
    throw InputError(fmt::format(
        "--sky-map is {}; the map, its figure {} and --out need three different names, as with "
        "--sky-map map.fits",
        in_quotes(options.text("sky-map")), in_quotes(sky_map_figure(options).string())));
  }
  call.session.on_root([&] { check_sky_map_output(options.text("sky-map")); });
}

CampaignPlan plan_search(const Invocation& call, const std::vector<std::string>& paths) {
  const Options& options = call.options;
  CampaignPlan plan = plan_for(call, read_array_input(options, {paths.begin(), paths.end()},
                                                      options.optional_number("target-frequency")));
  plan.study.cases = {
      {.realizations = options.given("calibrate") ? options.count("calibrate") : 0}};
  plan.study.null_method = read_null_method(options, plan.study, plan.input.pulsars.size(), true);
  if (options.given("sky-map")) {
    check_searchable(Statistic::marginal, {}, plan.input.pulsars.size());
    read_prior(options);
  }
  plan.identify({options.setting("null-method"),
                 {"sky-map", options.given("sky-map") ? "a file" : "none"},
                 options.setting("prior-h0")});
  return plan;
}

SkyMapResult write_map(const Invocation& call, const SearchResult& result, const SkyMap& map) {
  SkyMapResult written{.file = call.options.text("sky-map"),
                       .prior = read_prior(call.options),
                       .area_50_deg2 = map.credible_area_sr(0.5) / (degree_rad * degree_rad),
                       .area_90_deg2 = map.credible_area_sr(0.9) / (degree_rad * degree_rad)};
  const FrequencyGrid& grid = result.plan.input.grid;
  call.session.on_root([&] {
    write_sky_map(written.file, map,
                  {{"CREATOR", "cwswarm " CWSWARM_VERSION, ""},
                   {"COMMAND", call.command_line, ""},
                   {"H0MIN", written.prior.h0_min, "the prior is uniform in log h0"},
                   {"H0MAX", written.prior.h0_max, ""},
                   {"FMIN", grid.frequency_hz(0), "[Hz] the prior is uniform in frequency"},
                   {"FMAX", grid.frequency_hz(grid.count - 1), "[Hz]"},
                   {"AREA50", written.area_50_deg2, "[deg2] of the 50% credible region"},
                   {"AREA90", written.area_90_deg2, "[deg2] of the 90% credible region"}});
    const std::filesystem::path figure = sky_map_figure(call.options);
    if (draw_sky_map(map, result.plan.input.pulsars, figure)) written.figure = figure.string();
  });
  return written;
}

std::vector<FixedDataset> sky_map_datasets(const SkyMap& map) {
  return {dataset_over(dataset::sky_map_order, "1", map.pixels,
                       [](const SkyPixel& pixel) { return static_cast<double>(pixel.order); }),
          dataset_over(dataset::sky_map_index, "1", map.pixels,
                       [](const SkyPixel& pixel) { return static_cast<double>(pixel.index); }),
          dataset_over(dataset::sky_map_probability, "1", map.pixels,
                       [](const SkyPixel& pixel) { return pixel.probability; })};
}

/// Every rank does this, to the same bits. Returns what a result file keeps of it.
std::vector<FixedDataset> examine(const Invocation& call, SearchResult& result) {
  const Study& study = result.plan.study;
  ArraySpectrum& data = *result.loaded.spectrum;
  std::vector<FixedDataset> kept;
  SkyMap map;
  call.session.together([&] {
    result.observations = observe(study, data);
    if (call.options.flag("vet") || call.options.given("out")) {
      for (Observation& one : result.observations) one.vetting = vet(study, one, data);
    }
    kept = observed_datasets(study, result.observations, data);
    if (call.options.given("sky-map")) {
      map =
          sky_posterior(Statistic::marginal, data, read_prior(call.options), {.seed = study.seed});
    }
  });
  if (call.options.given("sky-map")) {
    result.sky_map = write_map(call, result, map);
    for (const FixedDataset& fixed : sky_map_datasets(map)) kept.push_back(fixed);
  }
  return kept;
}

/// Returns false if the calibration was stopped early.
bool search_data_set(const Invocation& call, const std::string& name, const CampaignPlan& plan,
                     CampaignDescription description) {
  const LoadedArray loaded = load_for(call, plan);
  SearchResult result{.data = name, .plan = plan, .loaded = loaded};
  for (const FixedDataset& fixed : examine(call, result)) description.fixed.push_back(fixed);

  RunOutcome outcome{.finished = true};
  if (call.options.given("calibrate") || call.options.given("out")) {
    std::optional<StudyCampaign> campaign;
    call.session.together([&] { campaign.emplace(plan.study, description, *loaded.spectrum); });
    outcome = run_campaign(call.session, campaign.value(), plan.run);
  }
  call.session.on_root([&] {
    if (call.options.given("calibrate")) {
      for (const Observation& one : result.observations) {
        result.alarms.push_back(false_alarm(*outcome.records, one.statistic, one.found.value));
      }
    }
    call.console.print(call.options.flag("json") ? json_line(search_json(result))
                                                 : search_text(result));
  });
  return outcome.finished;
}

int run_search(const Invocation& call) {
  const std::vector<std::vector<std::string>> data_sets =
      data_sets_among(call.options.texts("data"));
  check_search_options(call, data_sets.size());
  if (call.options.given("calibrate")) catch_stop_signals();

  // Everything is read before anything is searched, so that a bad file costs no time.
  std::vector<CampaignPlan> plans;
  plans.reserve(data_sets.size());
  for (const std::vector<std::string>& paths : data_sets) plans.push_back(plan_search(call, paths));
  prepare_ranks(call.session, plans.front().run);

  for (std::size_t i = 0; i < plans.size(); ++i) {
    const CampaignPlan& plan = plans[i];
    const CampaignDescription description =
        labelled(describe_study(plan.study, plan.array()), call, plan);
    if (!plan.run.out.empty()) check_campaign(call.session, description, plan.run);
    if (i > 0 && !call.options.flag("json")) call.console.print("");
    if (call.options.flag("check")) {
      print_settings(call, description);
    } else if (!search_data_set(call, joined(data_sets[i], " "), plan, description)) {
      return exit_stopped;
    }
  }
  return exit_done;
}

}  // namespace

Command search_command() {
  std::vector<OptionGroup> groups{candidate_options()};
  for (const OptionGroup& group : search_input_options()) groups.push_back(group);
  for (const OptionGroup& group : search_options()) groups.push_back(group);
  groups.push_back(search_run_options());
  return {.name = "search",
          .summary = "Find the best candidate in a data set",
          .description =
              "Maximises each statistic over frequency, position and source parameters. Each "
              "folder is one data set, and files named together form one.",
          .operands = "PATH...",
          .example = "cwswarm search virgo --statistic full,marginal --calibrate 1000",
          .groups = groups,
          .run = run_search};
}

}  // namespace cwswarm

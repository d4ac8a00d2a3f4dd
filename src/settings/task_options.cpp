#include <array>

#include "campaign/study.hpp"
#include "core/messages.hpp"
#include "settings/options.hpp"

namespace cwswarm {
namespace {

/// With the most locations, this keeps the number of jobs within 64 bits.
constexpr double most_realizations = 1e13;

/// A larger number of jobs extends a campaign, so it is no part of the identity.
Option job_count_option(std::string name, Binding count, std::string help) {
  return {.name = std::move(name),
          .member = count,
          .type = OptionType::count,
          .value_name = "N",
          .help = std::move(help),
          .min = 1,
          .max = most_realizations,
          .in_identity = false};
}

Option locations_option(Binding locations, std::string help) {
  return {.name = "locations",
          .member = locations,
          .type = OptionType::input_path,
          .value_name = "N|FILE",
          .help = std::move(help),
          .excludes = {"ra", "dec", "target-ra", "target-dec"},
          .conflict = "the source is placed at each of the locations in turn"};
}

Option null_method_option(Binding method) {
  return {.name = "null-method",
          .member = method,
          .type = OptionType::choice,
          .help =
              "What stands in for data without a source: draws from the noise model, or the "
              "observed data with the pulsars' positions or phases drawn anew. The last two "
              "test coherence across the array, not the presence of a sinusoid.",
          .choices = {null_method_names.begin(), null_method_names.end()}};
}

Option importance_sampling_option(Binding flag) {
  return {.name = "importance-sampling",
          .member = flag,
          .help =
              "Draw rare noise on purpose and weight it, so that some 10^4 realizations reach 5 "
              "sigma and beyond. For full, earth, marginal, fp, and bayes with `model steady`."_msg,
          .excludes = {"keep-above", "noise-draws", "noise-chain"},
          .conflict =
              "weighted realizations are all kept, and are for noise whose parameters are "
              "fixed"};
}

Option sky_map_option(Binding file) {
  return {.name = "sky-map",
          .member = file,
          .type = OptionType::output_path,
          .value_name = "FILE.fits",
          .help =
              "Write the posterior over the sky as a HEALPix map; the program also draws it "
              "beside that.",
          .excludes = {"target-ra", "target-dec"},
          .conflict = "a search at one position has no sky map",
          .in_identity = false};
}

Option probability_option(std::string name, Binding probability, std::string help) {
  return {.name = std::move(name),
          .member = probability,
          .type = OptionType::number,
          .value_name = "P",
          .help = std::move(help),
          .min = 0.5,
          .max = 0.9999,
          .in_identity = false};
}

OptionGroups own_options(CandidateSettings& task) {
  return {
      {"Candidate",
       {job_count_option("calibrate", task.calibrate,
                         "Measure the false-alarm probability on this many realizations with "
                         "the data's own sampling and noise."),
        null_method_option(task.null_method),
        importance_sampling_option(task.importance_sampling),
        {.name = "vet",
         .member = task.vet,
         .help = "Also find the five strongest separate peaks, and search with each pulsar left "
                 "out. `out` does this too, and keeps the spectrum and the sky for plot."_msg,
         .in_identity = false},
        {.name = "sources",
         .member = task.sources,
         .type = OptionType::count,
         .value_name = "N",
         .help = "Find this many sources: subtract each with its pulsar terms, search again, and "
                 "refit them in turn. Adds the statistic marginal, unless evolving is given, and "
                 "is refused with bayes.",
         .min = 1,
         .max = 20,
         .in_identity = false},
        sky_map_option(task.sky_map),
        strain_prior_option(task.prior_h0)}}};
}

OptionGroups own_options(CalibrateSettings& task) {
  return {
      {"Calibration",
       {job_count_option("realizations", task.realizations,
                         "The number of realizations without a source."),
        null_method_option(task.null_method),
        importance_sampling_option(task.importance_sampling),
        {.name = "keep-above",
         .member = task.keep_above,
         .type = OptionType::text,
         .value_name = "X",
         .help = "Count every realization, but search and store only what can exceed X. Give one X "
                 "for each statistic, in the order of `statistic` or as in full=80,earth=55."_msg,
         .arity = Arity::list},
        {.name = "keep-capacity",
         .member = task.keep_capacity,
         .type = OptionType::count,
         .value_name = "N",
         .help = "The number of exceedances that `keep-above` has room for."_msg,
         .min = 1,
         .max = 1e10,
         .in_identity = false}}}};
}

OptionGroups own_options(LocalizeSettings& task) {
  return {
      {"Localisation",
       {job_count_option("realizations", task.realizations, "The number of noise realizations."),
        {.name = "sky-maps",
         .member = task.sky_maps,
         .help =
             "Also make each job's sky map, with and without pulsar terms, and record its areas "
             "and the credible level of the truth. Adds the statistics marginal and earth.",
         .excludes = {"target-ra", "target-dec"},
         .conflict = "a search at one position has no sky map"},
        strain_prior_option(task.prior_h0)}},
      source_options(task.source, {.offers_prior = true})};
}

OptionGroups own_options(RocSettings& task) {
  return {
      {"Detection probability",
       {job_count_option("realizations", task.realizations,
                         "Injections for each chirp mass and strength."),
        job_count_option("noise-sets", task.noise_sets,
                         "Realizations without a source, for the thresholds."),
        {.name = "null",
         .member = task.null,
         .type = OptionType::input_path,
         .value_name = "FILE.h5",
         .help = "Take the noise realizations from a calibration with the same array and search.",
         .excludes = {"noise-sets"},
         .conflict = "the noise realizations are either reused or run"}}},
      source_options(task.source, {.strengths = Arity::list, .offers_prior = true})};
}

OptionGroups own_options(SurveySettings& task) {
  return {{"Survey",
           {locations_option(
                task.locations,
                "How many positions to spread over the sky on an even spiral, or a table of them."),
            job_count_option("realizations", task.realizations,
                             "The number of noise realizations at each.")}},
          source_options(task.source, {.left_out = {"ra", "dec"}})};
}

OptionGroups own_options(LimitSettings& task) {
  Option confidence = probability_option("confidence", task.confidence,
                                         "The confidence of an upper limit on `data`."_msg);
  confidence.excludes = {"array", "false-alarm", "detection-probability", "noise-sets"};
  confidence.conflict =
      "a confidence belongs to an upper limit on observed data, and the other to a sensitivity "
      "curve, whose probability is `detection-probability`"_msg;
  return {
      {"Limit",
       {{.name = "frequencies",
         .member = task.frequencies,
         .type = OptionType::count,
         .value_name = "N",
         .help = "How many frequencies to spread over the band, evenly in the logarithm.",
         .min = 2,
         .max = 10000,
         .excludes = {"frequency", "target-frequency"},
         .conflict = "the frequencies are either spread over the band or named"},
        {.name = "frequency",
         .member = task.frequency_hz,
         .type = OptionType::frequency,
         .value_name = "F",
         .help = "The frequencies themselves. Each moves to the nearest that is searched.",
         .min = 0,
         .min_excluded = true,
         .arity = Arity::list},
        locations_option(task.locations,
                         "Make a map at one frequency: how many positions to spread over the "
                         "sky, or a table of them."),
        job_count_option("realizations", task.realizations,
                         "Sources at each frequency or position."),
        confidence}},
      {"Sensitivity curve (always with `array`; with `data` if one of these is given)"_msg,
       {{.name = "false-alarm",
         .member = task.false_alarm,
         .type = OptionType::number,
         .value_name = "P",
         .help = "The false-alarm probability of the whole search.",
         .min = 1e-10,
         .max = 0.25,
         .in_identity = false},
        probability_option("detection-probability", task.detection_probability,
                           "The share of sources to detect."),
        job_count_option("noise-sets", task.noise_sets,
                         "Realizations without a source, for the threshold.")}},
      source_options(task.source, {.left_out = {"source", "frequency", "snr", "h0", "distance"}})};
}

OptionGroups own_options(PosteriorSettings& task) {
  return {{"Posterior", {sky_map_option(task.sky_map)}}};
}

}  // namespace

std::string command_of(const Task& task) {
  constexpr std::array<const char*, std::variant_size_v<Task>> names{
      "search", "calibrate", "localize", "roc", "survey", "limit", "posterior"};
  return names.at(task.index());
}

SearchSettings& search_of(Task& task) {
  return std::visit([](auto& own) -> SearchSettings& { return own.search; }, task);
}

bool takes_data_sets(const Task& task) {
  return std::holds_alternative<CandidateSettings>(task) ||
         std::holds_alternative<PosteriorSettings>(task);
}

OptionGroups task_options(Task& task) {
  return std::visit([](auto& own) { return own_options(own); }, task);
}

OptionGroups request_options(Request& request) {
  InputSettings& input = request.input;
  OptionGroups groups = task_options(request.task);
  Option data{.name = "data",
              .member = input.data,
              .type = OptionType::input_path,
              .value_name = "PATH",
              .arity = Arity::words};
  if (takes_data_sets(request.task)) {
    data.help = "The same as naming the paths by themselves, for a config file.";
    data.takes_operands = true;
    groups.front().options.insert(groups.front().options.begin(), data);
    groups.push_back(choice_options(input.read.choice));
  } else {
    data.help =
        "Instead of `array`: the sampling and noise of the data set in these folders and "
        "files."_msg;
    data.excludes = {"array", "span", "cadence"};
    data.conflict = "a data set brings its own pulsars and sampling";
    std::vector<Option>& array =
        groups.emplace_back(array_options(input.array, input.read.choice)).options;
    array.insert(array.begin() + 3, data);
  }
  groups = groups +
           OptionGroups{band_options(request.model), noise_options(request.model),
                        reading_options(input.read)} +
           search_options(request.task);
  groups.back().options.push_back(target_frequency_option(request.model));
  return groups;
}

OptionGroups simulate_options(SimulateSettings& simulate) {
  return {{"Simulation",
           {{.name = "no-noise", .member = simulate.no_noise, .help = "Write the signal alone."},
            seed_option(simulate.seed),
            distance_error_option(simulate.distance_error)}},
          array_options(simulate.array, simulate.array.choice),
          common_process_options(simulate),
          source_options(simulate.source)};
}

}  // namespace cwswarm

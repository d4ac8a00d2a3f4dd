#include "data_input.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "data_content.hpp"
#include "io/pulsar_choice.hpp"
#include "io/text/pulsar_table.hpp"
#include "spectrum/dft_spectrum.hpp"
#include "spectrum/pulsar_fit.hpp"

namespace cwswarm {
namespace {

using Content = ArrayInput::Content;

std::vector<Pulsar> pulsars_of_array(const std::string& name) {
  if (std::optional<std::vector<Pulsar>> built_in = built_in_array(lower_case(name)))
    return *built_in;
  std::error_code error;
  if (!std::filesystem::exists(name, error) || std::filesystem::is_directory(name, error)) {
    throw InputError(fmt::format(
        "--array is '{}', which is not ipta12, ipta30 or a file{}", printable(name),
        std::filesystem::is_directory(name, error) ? "; for a data set give --data" : ""));
  }
  return read_pulsar_table(name);
}

EvenSampling sampling_from(const Options& options, std::size_t pulsars) {
  for (const char* name : {"span", "cadence"}) {
    const double seconds = options.number(name);
    if (seconds >= 600 && seconds <= 400 * year_s) continue;
    throw InputError(
        fmt::format("--{} is {:g} s; it must be from 10min to 400yr, and a bare number is in "
                    "seconds: write 14d or 15yr",
                    name, seconds));
  }
  const double cadence_s = options.number("cadence");
  const double epochs = std::ceil(options.number("span") / cadence_s - 1e-6);
  const std::string what = fmt::format("--span {:g}d at --cadence {:g}d",
                                       options.number("span") / day_s, cadence_s / day_s);
  if (epochs < 4)
    throw InputError(fmt::format("{} gives {} epochs; at least 4 are needed", what, epochs));
  require_memory(80 * epochs * static_cast<double>(pulsars), what, "take fewer epochs");
  return {.epochs = static_cast<std::size_t>(epochs), .cadence_s = cadence_s};
}

/// The two polarisations take up two pulsars, so only a third says anything about the direction.
void require_enough_pulsars(const Options& options, std::size_t count) {
  const bool only_fp = options.declares("statistic") && options.setting("statistic").value == "fp";
  if (count >= (only_fp ? 1U : 3U)) return;
  throw InputError(fmt::format(
      "too few pulsars: there {} {}, and a search needs at least 3, or 1 with --statistic fp",
      count == 1 ? "is" : "are", count));
}

bool has_common_process(const Options& options) {
  if (options.given("common-amplitude")) return options.number("common-amplitude") > 0;
  for (const char* name : {"common-gamma", "common-components"}) {
    if (options.given(name)) throw InputError(fmt::format("--{} needs --common-amplitude", name));
  }
  return false;
}

void add_common_process(const Options& options, ArrayInput& input, TimingData& data) {
  if (!has_common_process(options)) {
    input.identity.push_back({"common-amplitude", "0"});
    return;
  }
  const PowerLaw law{.name = "common",
                     .log10_amplitude = std::log10(options.number("common-amplitude")),
                     .gamma = options.optional_number("common-gamma").value_or(13.0 / 3),
                     .components = options.count("common-components"),
                     .span_s = input.span_s};
  for (TimedPulsar& pulsar : data.pulsars) pulsar.power_laws.push_back(law);
  input.identity.insert(input.identity.end(), {options.setting("common-amplitude"),
                                               {"common-gamma", fmt::format("{}", law.gamma)},
                                               options.setting("common-components")});
}

std::optional<TimingModel> requested_timing_model(const Options& options, const TimingData& data) {
  if (!options.given("timing-model")) return data.timing_model;
  return timing_model_named(options.text("timing-model"), "--timing-model");
}

/// A default of dft gives way to options that only the likelihood can honour.
Transform chosen_transform(const Options& options, const TimingData& data) {
  if (options.given("transform")) return transform_named(options.text("transform"), "--transform");
  const bool plain = requested_timing_model(options, data) == TimingModel::none &&
                     !has_common_process(options) && !options.given("noise");
  return plain ? data.transform.value_or(Transform::likelihood) : Transform::likelihood;
}

TimingModel timing_model_for(const TimedPulsar& pulsar, std::optional<TimingModel> requested) {
  const bool has_design = pulsar.design.columns > 0;
  const TimingModel model =
      requested.value_or(has_design ? TimingModel::design : TimingModel::astrometric);
  if (model == TimingModel::design && !has_design) {
    throw InputError(fmt::format(
        "--timing-model is design, but pulsar {} has no design matrix; take astrometric",
        pulsar.pulsar.name));
  }
  if (model != TimingModel::design && pulsar.size() <= timing_columns(pulsar, model)) {
    throw InputError(fmt::format(
        "pulsar {} has {} arrival times, and --timing-model {} takes up {}", pulsar.pulsar.name,
        pulsar.size(), name_of(model), timing_columns(pulsar, model)));
  }
  return model;
}

/// Why the paper's transform cannot serve this pulsar; empty if it can.
std::string obstacle_to_dft(const TimedPulsar& pulsar) {
  const bool has_ecorr = std::any_of(pulsar.backends.begin(), pulsar.backends.end(),
                                     [](const Backend& backend) { return backend.ecorr_s > 0; });
  if (has_ecorr || !pulsar.power_laws.empty() || !pulsar.dips.empty())
    return "has noise that is not white";
  for (std::size_t row = 0; row < pulsar.size(); ++row) {
    if (std::abs(pulsar.white_variance(row) / pulsar.white_variance(0) - 1) > 1e-6)
      return "has uncertainties that vary";
  }
  return {};
}

void check_dft_applies(const Content& content) {
  const auto refuse = [](const std::string& why) {
    throw InputError(fmt::format(
        "--transform dft needs even sampling and one level of white noise for each pulsar, "
        "but {}; give --transform likelihood",
        why));
  };
  if (!content.sampling) refuse("the pulsars do not share one set of evenly spaced epochs");
  for (std::size_t j = 0; j < content.data.pulsars.size(); ++j) {
    const TimedPulsar& pulsar = content.data.pulsars[j];
    const std::string obstacle = obstacle_to_dft(pulsar);
    if (!obstacle.empty()) refuse(fmt::format("pulsar {} {}", pulsar.pulsar.name, obstacle));
    if (content.timing_models[j] == TimingModel::none) continue;
    throw InputError(fmt::format(
        "--transform dft cannot project out a timing model, and --timing-model is {}; give "
        "--timing-model none or --transform likelihood",
        name_of(content.timing_models[j])));
  }
}

FrequencyGrid chosen_grid(const Options& options, const Content& content,
                          std::optional<double> single_hz, ArrayInput& input) {
  constexpr double uneven_fmax_hz = 400e-9;
  const std::optional<EvenSampling>& even = content.sampling;
  const double fmin_hz = options.optional_number("fmin").value_or(1 / input.span_s);
  const double fmax_hz =
      options.optional_number("fmax").value_or(even ? default_fmax_hz(*even) : uneven_fmax_hz);
  const double highest_hz = single_hz.value_or(fmax_hz);
  if (even && highest_hz > 0.5 / even->cadence_s) {
    throw InputError(fmt::format(
        "{} is {:g} nHz, above the sampling's Nyquist frequency of {:g} nHz",
        single_hz ? "--target-frequency" : "--fmax", highest_hz * 1e9, 0.5e9 / even->cadence_s));
  }
  const FrequencyGrid grid =
      single_hz ? single_frequency_grid(*single_hz)
                : band_grid(input.span_s, options.count("oversample"), fmin_hz, fmax_hz);
  const double margin_hz = 0.99 / input.span_s;
  if (input.transform == Transform::dft &&
      (grid.frequency_hz(0) < margin_hz ||
       grid.frequency_hz(grid.count - 1) > 0.5 / even->cadence_s - margin_hz / 2)) {
    input.warnings.emplace_back(
        "within 1 / span of zero or of Nyquist the DFT's statistics are not chi-square; "
        "--transform likelihood is exact there");
  }
  return grid;
}

void require_memory_for(const ArrayInput& input, const Content& content) {
  const auto pulsars = static_cast<double>(input.pulsars.size());
  const auto bins = static_cast<double>(input.grid.count);
  const std::string what =
      fmt::format("{} pulsars up to --fmax {:g} nHz with --oversample {}", pulsars,
                  input.grid.frequency_hz(input.grid.count - 1) * 1e9, input.grid.oversample);
  if (input.transform == Transform::dft) {
    const auto samples = static_cast<double>(content.sampling->epochs * input.grid.oversample);
    require_memory(samples * (8 * pulsars + 80) + 64 * bins, what,
                   "take fewer epochs or a lower --oversample");
    return;
  }
  const NodeLattice lattice =
      node_lattice(input.grid, content.data.first_time_s(), content.data.last_time_s());
  double peak = 0;
  double kept = 0;
  for (std::size_t j = 0; j < input.pulsars.size(); ++j) {
    const FitCost cost = fit_cost(content.data.pulsars[j], content.timing_models[j], lattice);
    peak = std::max(peak, cost.peak_bytes);
    kept += cost.kept_bytes;
  }
  require_memory(peak + kept + 40 * static_cast<double>(lattice.fft_size), what,
                 "lower --fmax or --oversample");
}

void describe(ArrayInput& input, const Content& content) {
  std::set<std::string_view> models;
  for (const TimingModel model : content.timing_models) models.insert(name_of(model));
  for (const std::string_view model : models) input.timing_model += fmt::format(",{}", model);
  input.timing_model = models.empty() ? "none" : input.timing_model.substr(1);

  const double fmin_hz = input.grid.frequency_hz(0);
  const double fmax_hz = input.grid.frequency_hz(input.grid.count - 1);
  input.identity.insert(input.identity.end(),
                        {{"timing-model", input.timing_model},
                         {"transform", std::string(name_of(input.transform))},
                         {"oversample", std::to_string(input.grid.oversample)},
                         {"fmin", fmt::format("{:.12g}", fmin_hz)},
                         {"fmax", fmt::format("{:.12g}", fmax_hz)}});
  const std::string band = input.grid.count == 1
                               ? fmt::format("at {:.6g} nHz", fmin_hz * 1e9)
                               : fmt::format("{:.4g} to {:.4g} nHz in {} bins", fmin_hz * 1e9,
                                             fmax_hz * 1e9, input.grid.count);
  input.summary = fmt::format("{} pulsars over {:.2f} yr; transform {}, timing model {}; {}",
                              input.pulsars.size(), input.span_s / year_s, name_of(input.transform),
                              input.timing_model, band);
}

/// All that an array and a data set have in common, once `input` has its pulsars and transform.
ArrayInput completed(ArrayInput input, Content content, const Options& options,
                     std::optional<double> single_hz) {
  TimingData& data = content.data;
  input.span_s =
      content.sampling ? content.sampling->span_s() : data.last_time_s() - data.first_time_s();
  add_common_process(options, input, data);
  for (const TimedPulsar& pulsar : data.pulsars) {
    content.timing_models.push_back(
        timing_model_for(pulsar, requested_timing_model(options, data)));
  }
  if (input.transform == Transform::dft) check_dft_applies(content);
  input.grid = chosen_grid(options, content, single_hz, input);
  require_memory_for(input, content);
  describe(input, content);
  input.content = std::make_shared<const Content>(std::move(content));
  return input;
}

std::vector<std::string> reading_warnings(const Options& options, const TimingData& data) {
  std::vector<std::pair<std::string, std::string>> remarks;
  bool measured = false;
  for (const TimedPulsar& pulsar : data.pulsars) {
    for (const std::string& warning : pulsar.warnings)
      remarks.emplace_back(pulsar.pulsar.name, warning);
    measured |= pulsar.design.columns > 0 || !pulsar.power_laws.empty();
  }
  std::vector<std::string> warnings = remarks_by_text(remarks, data.pulsars.size());
  warnings.insert(warnings.end(), data.warnings.begin(), data.warnings.end());
  if (measured && !options.given("common-amplitude")) {
    warnings.emplace_back(
        "no common red process is modelled. Recent data hold one, and a search can take it for a "
        "binary of a few nHz; give --common-amplitude, such as 2.4e-15, or 0 for none");
  }
  return warnings;
}

}  // namespace

EvenArray even_array(const Options& options) {
  const std::vector<Pulsar> all = pulsars_of_array(options.text("array"));
  EvenArray array;
  for (const std::size_t j :
       chosen_pulsars(all, {options.texts("pulsars"), options.texts("exclude")})) {
    if (!all[j].rms_s) {
      throw InputError(
          fmt::format("{}: pulsar {} has no white-noise level; --array needs a column rms_ns",
                      printable(options.text("array")), all[j].name));
    }
    array.pulsars.push_back(all[j]);
  }
  if (array.pulsars.empty()) throw InputError("--exclude leaves no pulsars");
  array.sampling = sampling_from(options, array.pulsars.size());
  return array;
}

ArrayInput read_array_input(const Options& options, std::optional<double> single_frequency_hz) {
  if (options.given("data")) {
    return read_array_input(options, {options.texts("data").begin(), options.texts("data").end()},
                            single_frequency_hz);
  }
  for (const char* name : {"noise", "noise-terms", "equad", "dm-unit", "negative-gamma",
                           "unknown-noise", "columns", "residual-unit"}) {
    if (options.given(name))
      throw InputError(fmt::format("--{} applies to the files of --data, not to an array", name));
  }
  const EvenArray array = even_array(options);
  require_enough_pulsars(options, array.pulsars.size());
  const std::vector<double> zeros(array.sampling.epochs);
  Content content{.data = even_timing_data(array.pulsars, array.sampling,
                                           std::vector(array.pulsars.size(), zeros)),
                  .sampling = array.sampling,
                  .dm_scale = 1};
  const std::string name = lower_case(options.text("array"));
  const bool whole_built_in =
      built_in_array(name) && built_in_array(name)->size() == array.pulsars.size();
  ArrayInput input{
      .pulsars = array.pulsars,
      .first_epoch_mjd = simulated_first_mjd,
      .transform = chosen_transform(options, content.data),
      .identity = {{"array", whole_built_in ? name : pulsars_fingerprint(array.pulsars)},
                   {"cadence", fmt::format("{:.12g}d", array.sampling.cadence_s / day_s)},
                   {"span", fmt::format("{:.12g}d", array.sampling.span_s() / day_s)}}};
  return completed(std::move(input), std::move(content), options, single_frequency_hz);
}

ArrayInput read_array_input(const Options& options, const std::vector<std::filesystem::path>& paths,
                            std::optional<double> single_frequency_hz) {
  Content content{.data = read_data(options, paths)};
  const TimingData& data = content.data;
  require_enough_pulsars(options, data.pulsars.size());
  content.sampling = even_sampling_of(data);
  if (options.text("dm-unit") != "auto")
    content.dm_scale = options.text("dm-unit") == "temponest" ? temponest_dm_scale : 1;

  ArrayInput input{.first_epoch_mjd = data.first_time_s() / day_s,
                   .observed = true,
                   .transform = chosen_transform(options, data),
                   .identity = data_identity(options, data),
                   .warnings = reading_warnings(options, data)};
  for (const TimedPulsar& timed : data.pulsars) {
    input.pulsars.push_back(timed.pulsar);
    if (input.transform == Transform::dft)
      input.pulsars.back().rms_s = std::sqrt(timed.white_variance(0));
  }
  return completed(std::move(input), std::move(content), options, single_frequency_hz);
}

}  // namespace cwswarm

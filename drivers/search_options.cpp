#include "search_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

OptionGroup optimiser_options() {
  return {"Search",
          {{.name = "statistic",
            .type = OptionType::choice,
            .value_name = "NAME",
            .help = "The statistics to maximise. All see the same data.",
            .fallback = "full,earth",
            .choices = statistic_choices(),
            .arity = Arity::list},
           {.name = "optimizer",
            .type = OptionType::choice,
            .help = "The tuned swarm, or the particle swarm of Zhu et al. (2016).",
            .fallback = "swarm",
            .choices = {"swarm", "pso"}},
           {.name = "effort",
            .type = OptionType::number,
            .value_name = "X",
            .help = "Search this many times harder. The default already follows the array.",
            .fallback = "1",
            .min = 0.01,
            .max = 1000,
            .excludes = {"particles"},
            .conflict = "both set the number of particles"},
           {.name = "particles",
            .type = OptionType::count,
            .value_name = "N",
            .help = "The number of particles, in place of the optimiser's own choice.",
            .min = 1,
            .max = 1e6},
           {.name = "iterations",
            .type = OptionType::count,
            .value_name = "N",
            .help = "The number of steps, in place of the optimiser's own choice.",
            .min = 1,
            .max = 1e6},
           {.name = "runs",
            .type = OptionType::count,
            .value_name = "N",
            .help = "Independent runs of each search. The best is reported, and the worst is "
                    "recorded to show whether they agree.",
            .fallback = "1",
            .min = 1,
            .max = 1000},
           seed_option()}};
}

OptionGroup target_options() {
  return {"Targeted search",
          {{.name = "target-ra",
            .type = OptionType::right_ascension,
            .value_name = "ANGLE",
            .help = "Search only at this right ascension and --target-dec."},
           {.name = "target-dec",
            .type = OptionType::declination,
            .value_name = "ANGLE",
            .help = "The target's declination."},
           {.name = "target-frequency",
            .type = OptionType::frequency,
            .value_name = "F",
            .help = "Search only at this gravitational-wave frequency, twice the orbital one.",
            .min = 0,
            .min_excluded = true,
            .excludes = {"fmin", "fmax", "oversample"},
            .conflict = "a search at one frequency has no band"}}};
}

std::optional<SkyPosition> read_target_position(const Options& options) {
  if (options.given("target-ra") != options.given("target-dec")) {
    throw InputError("--target-ra and --target-dec go together: give both or neither");
  }
  if (!options.given("target-ra")) return std::nullopt;
  return SkyPosition{options.number("target-ra"), options.number("target-dec")};
}

}  // namespace

std::vector<std::string> statistic_choices() {
  std::vector<std::string> names;
  for (const Statistic known : Statistic::all()) names.emplace_back(info(known).name);
  return names;
}

Option seed_option() {
  return {.name = "seed",
          .type = OptionType::count,
          .value_name = "N",
          .help = "Chooses all random numbers. Different seeds share no realization.",
          .fallback = "1"};
}

std::vector<OptionGroup> search_options() { return {optimiser_options(), target_options()}; }

Study read_study(const Options& options) {
  const auto count_or_zero = [&](const char* name) {
    return options.given(name) ? options.count(name) : 0;
  };
  Study study{.seed = options.count("seed"),
              .search = {.optimizer =
                             options.text("optimizer") == "pso" ? Optimizer::pso : Optimizer::swarm,
                         .effort = options.number("effort"),
                         .particles = count_or_zero("particles"),
                         .iterations = count_or_zero("iterations"),
                         .runs = options.count("runs"),
                         .fixed_position = read_target_position(options)}};
  for (const std::string& name : options.texts("statistic")) {
    study.statistics.push_back(statistic_named(name));
  }
  std::sort(study.statistics.begin(), study.statistics.end());
  return study;
}

std::vector<Setting> search_identity(const Options& options) {
  std::vector<Setting> identity;
  for (const char* name : {"target-frequency", "target-ra", "target-dec", "optimizer", "effort",
                           "particles", "iterations", "runs"}) {
    identity.push_back(options.setting(name));
  }
  return identity;
}

Option null_method_option() {
  return {.name = "null-method",
          .type = OptionType::choice,
          .help =
              "What stands in for data without a source: draws from the noise model, or the "
              "observed data with the pulsars' positions or phases drawn anew. The last two "
              "test coherence across the array, not the presence of a sinusoid.",
          .fallback = "noise",
          .choices = {null_method_names.begin(), null_method_names.end()}};
}

NullMethod read_null_method(const Options& options, const Study& study, std::size_t pulsars,
                            bool has_observed_data) {
  const std::string& name = options.text("null-method");
  const auto method =
      static_cast<NullMethod>(std::find(null_method_names.begin(), null_method_names.end(), name) -
                              null_method_names.begin());
  if (method != NullMethod::noise && !has_observed_data) {
    throw InputError(fmt::format(
        "--null-method {} rearranges observed residuals, and --array has none; give --data", name));
  }
  for (const Statistic statistic : study.statistics) {
    if (const auto reason = why_null_is_meaningless(method, statistic, study.search, pulsars)) {
      throw InputError(
          fmt::format("--null-method {} can give no probability for --statistic {}: {}; leave that "
                      "statistic out, or use --null-method noise",
                      name, info(statistic).name, *reason));
    }
  }
  return method;
}

Option prior_option() {
  const SkyPosteriorSettings usual;
  return {.name = "prior-h0",
          .type = OptionType::number,
          .value_name = "H0",
          .help = "The two ends of a sky map's prior, which is uniform in log h0.",
          .fallback = fmt::format("{},{}", usual.h0_min, usual.h0_max),
          .min = 1e-22,
          .max = 1e-9,
          .arity = Arity::list};
}

SkyPosteriorSettings read_prior(const Options& options) {
  const std::vector<double> ends = options.numbers("prior-h0");
  if (ends.size() != 2 || ends[0] >= ends[1]) {
    throw InputError(
        fmt::format("--prior-h0 is {}; it must be a lower and a higher strain, as in 1e-15,1e-14",
                    options.setting("prior-h0").value));
  }
  return {.h0_min = ends[0], .h0_max = ends[1], .effort = options.number("effort")};
}

}  // namespace cwswarm

#include "core/messages.hpp"
#include "settings/options.hpp"
#include "statistics/statistic.hpp"

namespace cwswarm {
namespace {

OptionGroup optimiser_options(SearchSettings& search) {
  return {
      "Search",
      {{.name = "statistic",
        .member = search.statistics,
        .type = OptionType::choice,
        .value_name = "NAME",
        .help =
            "The statistics to maximise. All see the same realizations, unless those are weighted.",
        .choices = statistic_choices(),
        .arity = Arity::list},
       {.name = "max-chirp-mass",
        .member = search.max_chirp_mass_msun,
        .type = OptionType::mass,
        .help = "The highest redshifted chirp mass that `statistic evolving` tries, by default "
                "1e10."_msg,
        .min = 0,
        .max = 1e12,
        .in_identity = false},
       {.name = "optimizer",
        .member = search.optimizer,
        .type = OptionType::choice,
        .help = "The tuned swarm, or the particle swarm of Zhu et al. (2016), which cannot "
                "maximise marginal or evolving.",
        .choices = {"swarm", "pso"}},
       {.name = "effort",
        .member = search.effort,
        .type = OptionType::number,
        .help = "Search this many times harder. The default already follows the array.",
        .min = 0.01,
        .max = 1000,
        .excludes = {"particles"},
        .conflict = "both set the number of particles"},
       {.name = "particles",
        .member = search.particles,
        .type = OptionType::count,
        .help = "The number of particles, in place of the optimiser's own choice.",
        .min = 1,
        .max = 1e6},
       {.name = "iterations",
        .member = search.iterations,
        .type = OptionType::count,
        .help = "The number of steps, in place of the optimiser's own choice.",
        .min = 1,
        .max = 1e6},
       {.name = "runs",
        .member = search.runs,
        .type = OptionType::count,
        .help = "Independent runs of each search. The best is reported, and the worst is "
                "recorded to show whether they agree.",
        .min = 1,
        .max = 1000},
       seed_option(search.seed)}};
}

OptionGroup sampler_options(SearchSettings& search) {
  const OptionGroups of_searches{optimiser_options(search)};
  Option effort = *find_option(of_searches, "effort");
  effort.help =
      "Sample this many times harder; errors shrink as its square root. Without it the sampler "
      "goes on until ln B is good to 0.1 and each limit to 10%.";
  effort.excludes.clear();
  return {"Sampler", {effort, seed_option(search.seed)}};
}

OptionGroup target_options(SearchSettings& search) {
  return {"Targeted search",
          {{.name = "target-ra",
            .member = search.target_ra_rad,
            .type = OptionType::right_ascension,
            .help = "Search only at this right ascension and `target-dec`."_msg},
           {.name = "target-dec",
            .member = search.target_dec_rad,
            .type = OptionType::declination,
            .help = "The target's declination."}}};
}

}  // namespace

std::vector<std::string> statistic_choices() {
  std::vector<std::string> names;
  for (const Statistic known : Statistic::all()) names.emplace_back(info(known).name);
  return names;
}

Option seed_option(Defaulted<Count>& seed) {
  return {.name = "seed",
          .member = seed,
          .type = OptionType::count,
          .help = "Chooses all random numbers. Different seeds share no realization."};
}

OptionGroups search_options(Task& task) {
  SearchSettings& search = search_of(task);
  const bool has_own_h0 = std::visit(
      [](auto& own) {
        return requires { own.prior_h0; };
      },
      task);
  const bool is_posterior = std::holds_alternative<PosteriorSettings>(task);
  return {is_posterior ? sampler_options(search) : optimiser_options(search),
          prior_options(search.prior, !has_own_h0), target_options(search)};
}

OptionGroups report_options(ReportSettings& report) {
  return {{"Noise realizations",
           {{.name = "value",
             .member = report.values,
             .type = OptionType::number,
             .help = "Give the false-alarm probability of these values of a statistic.",
             .arity = Arity::list},
            {.name = "statistic",
             .member = report.statistics,
             .type = OptionType::choice,
             .help = "The statistics that `value` belongs to; all in the file otherwise."_msg,
             .choices = statistic_choices(),
             .arity = Arity::list},
            {.name = "false-alarm",
             .member = report.false_alarms,
             .type = OptionType::number,
             .value_name = "P",
             .help = "Give thresholds and detection probabilities at these false-alarm "
                     "probabilities, in place of the powers of ten.",
             .min = 1e-18,
             .max = 0.999,
             .arity = Arity::list}}}};
}

}  // namespace cwswarm

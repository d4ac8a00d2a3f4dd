// The prior of a Bayes factor, and the jobs of a posterior.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/messages.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "posterior/tuning.hpp"
#include "tasks/planning/plan.hpp"

namespace cwswarm {
namespace {

LogRange ends_of(const std::vector<double>& ends, LogRange otherwise, const char* option,
                 const char* example) {
  if (ends.empty()) return otherwise;
  if (ends.size() == 2 && ends[0] < ends[1]) return {ends[0], ends[1]};
  throw InputError(fmt::format("`{}` is {}; it must be a lower and a higher value, as in {}"_msg,
                               option, fmt::join(ends, ","), example));
}

std::string ends_text(LogRange ends) { return text_of(ends.low) + "," + text_of(ends.high); }

BinaryPrior binary_prior(const PriorSettings& given, const ModelSettings& band,
                         const Planning& planning) {
  const FrequencyGrid& grid = planning.model.array.grid;
  const SinusoidBasis basis = wideband_basis(planning.model);
  const Study& study = planning.plan.study;
  const SourceModel model = given.model.value_or(study.has(Statistic::bayes) ? SourceModel::evolving
                                                                             : SourceModel::steady);
  BinaryPrior prior{.model = offered_models().at(static_cast<std::size_t>(model)),
                    .frequency_hz = {grid.frequency_hz(0), grid.frequency_hz(grid.count - 1)},
                    .target = study.search.fixed_position,
                    .host_distance_mpc = given.target_distance_mpc,
                    .span_s = basis.span_s,
                    .highest_hz = basis.highest_hz};
  // The prior ends where it is told to, and not at the nearest searched frequency.
  if (!band.target_frequency_hz) {
    prior.frequency_hz = {band.fmin_hz.value_or(prior.frequency_hz.low),
                          band.fmax_hz.value_or(prior.frequency_hz.high)};
    prior.frequency_hz.low = std::min(prior.frequency_hz.low, prior.frequency_hz.high);
  }
  prior.h0 = ends_of(given.h0, prior.h0, "prior-h0", "1e-15,1e-14");
  prior.chirp_mass_msun =
      ends_of(given.chirp_mass_msun, prior.chirp_mass_msun, "prior-chirp-mass", "1e8,1e10");
  if (given.target_redshift)
    prior.host_distance_mpc = luminosity_distance_mpc(*given.target_redshift);
  if (prior.host_distance_mpc && !prior.target) {
    throw InputError(
        fmt::format("`target-{}` belongs to a host; give its `target-ra` and `target-dec`"_msg,
                    given.target_redshift ? "redshift" : "distance"));
  }
  if (!prior.has_chirp_mass() && !given.chirp_mass_msun.empty()) {
    planning.plan.remarks.notes.emplace_back(
        "`prior-chirp-mass` is not used: `model steady` has no chirp mass, except at a known "
        "host."_msg);
  }
  constexpr double least_room = 1.001;
  if (!prior.keeps(prior.frequency_hz.low, least_room * prior.chirp_mass_msun.low)) {
    throw InputError(fmt::format(
        "`prior-chirp-mass` starts at {:g} solar masses, and at {:g} nHz every such binary passes "
        "its last stable orbit or {:.3g} nHz within the span; start lower"_msg,
        prior.chirp_mass_msun.low, 1e9 * prior.frequency_hz.low, 1e9 * prior.highest_hz));
  }
  return prior;
}

/// A search and a localisation hold --prior-h0 apart from the other settings of the prior.
PriorSettings given_prior(Task& task) {
  PriorSettings given = search_of(task).prior;
  std::visit(
      [&](const auto& own) {
        if constexpr (requires { own.prior_h0; }) {
          if (own.prior_h0.given()) given.h0 = *own.prior_h0;
        }
      },
      task);
  return given;
}

bool injects_from_prior(const Task& task) {
  return std::visit(
      [](const auto& own) {
        if constexpr (requires { own.source; }) return *own.source.preset == SourcePreset::prior;
        return false;
      },
      task);
}

bool makes_sky_maps(const Task& task) {
  if (const auto* search = std::get_if<CandidateSettings>(&task))
    return search->keep_sky_map || !search->sky_map.empty();
  const auto* localize = std::get_if<LocalizeSettings>(&task);
  return localize != nullptr && localize->sky_maps;
}

void refuse_unused(PriorSettings prior) {
  for (const Option& option : prior_options(prior, true).options) {
    if (!option.given()) continue;
    throw InputError(
        fmt::format("`{}` does nothing here: it is for `statistic bayes`, for sky maps, or for "
                    "`source prior`"_msg,
                    option.name));
  }
}

}  // namespace

void plan_prior(Request& request, Planning& planning) {
  Study& study = planning.plan.study;
  const SearchSettings& search = search_of(request.task);
  const bool injects = injects_from_prior(request.task);
  const bool maps = makes_sky_maps(request.task);
  if (injects && search.prior.model && !search.statistics.given())
    study.statistics.push_back(Statistic::bayes);
  if (!study.has(Statistic::bayes) && !injects && !maps) return refuse_unused(search.prior);
  if (std::holds_alternative<LimitSettings>(request.task)) {
    throw InputError(
        "`statistic bayes` has no value at one frequency for limit to use; posterior gives "
        "Bayesian limits"_msg);
  }
  const PriorSettings given = given_prior(request.task);
  const BinaryPrior& prior =
      study.search.prior.emplace(binary_prior(given, request.model, planning));
  study.host_redshift = given.target_redshift;
  const ArrayModel& model = planning.model;
  if (study.has(Statistic::bayes))
    check_searchable(Statistic::bayes, study.search, model.array.pulsars.size());
  if (study.has(Statistic::bayes) || (maps && !prior.model->search_kernel))
    check_wideband_size(model);
  planning.identify({{"model", std::string(prior.model->name)}});
  if (prior.has_chirp_mass())
    planning.identify({{"prior-chirp-mass", ends_text(prior.chirp_mass_msun)}});
  if (!prior.host_distance_mpc) planning.identify({{"prior-h0", ends_text(prior.h0)}});
  // The rows of a search do not depend on its sky map.
  if (std::holds_alternative<CandidateSettings>(request.task) && !study.has(Statistic::bayes))
    return;
  planning.identify({{"fmin and --fmax of the prior", ends_text(prior.frequency_hz)}});
  planning.identify_by({"target-distance", "target-redshift"});
  if (!study.fits_chirp_mass()) planning.identify(distance_identity(model));
}

}  // namespace cwswarm

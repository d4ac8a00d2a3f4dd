#include "statistics/searcher.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/messages.hpp"
#include "core/stop.hpp"
#include "statistics/bayes.hpp"

namespace cwswarm {

Candidate Searcher::maximise(Statistic statistic, Spectrum& spectrum, RandomKey key) {
  return maximise(statistic, spectrum, key, spectrum.grid().all());
}

Candidate Searcher::maximise(Statistic statistic, Spectrum& spectrum, RandomKey key,
                             BinRange bins) {
  check_searchable(statistic, settings_, spectrum.pulsars().size());
  const UpperBound* bound = info(statistic).upper_bound;
  Candidate best;
  double worst_value = 0;
  for (std::size_t number = 0; number == 0 || number < settings_.runs; ++number) {
    heed_stop();
    if (bound != nullptr) bound->in_bins(spectrum, bins, bounds_);
    SearchRun run{.data = spectrum,
                  .bins = bins,
                  .bounds = bound != nullptr ? &bounds_ : nullptr,
                  .settings = settings_,
                  .number = number,
                  .random = RandomStream(key, Purpose::search, number),
                  .optimisers = optimisers_};
    Candidate candidate = info(statistic).maximise(run);
    if (info(statistic).is_bayes_factor) {
      candidate.worst_run_value = not_known;
      return candidate;
    }
    worst_value = number == 0 ? candidate.value : std::min(worst_value, candidate.value);
    if (number == 0 || candidate.value > best.value) best = std::move(candidate);
  }
  best.worst_run_value = worst_value;
  return best;
}

std::vector<double> Searcher::quantiles_of(const Source& source,
                                           std::span<const double> distances_kpc, RandomKey key) {
  RandomStream random(key, Purpose::posterior);
  return static_cast<BayesSearch*>(optimisers_.at(typeid(BayesSearch)).get())
      ->quantiles_of(source, distances_kpc, random);
}

void check_searchable(Statistic statistic, const SearcherSettings& settings, std::size_t pulsars) {
  const StatisticInfo& definition = info(statistic);
  if (settings.optimizer == Optimizer::pso && !definition.allows_pso) {
    throw InputError(
        fmt::format("`optimizer pso` is the paper's, for the statistics full and earth; `statistic "
                    "{}` needs `optimizer swarm`"_msg,
                    definition.name));
  }
  if (pulsars < definition.fewest_pulsars) {
    throw InputError(fmt::format(
        "too few pulsars: the array has {} pulsar{}; `statistic {}` needs at least {}"_msg, pulsars,
        pulsars == 1 ? "" : "s", definition.name, definition.fewest_pulsars));
  }
}

bool may_exceed(Statistic statistic, Spectrum& spectrum, double level) {
  const UpperBound* bound = info(statistic).upper_bound;
  return bound == nullptr || bound->may_exceed(spectrum, level);
}

double value_at_truth(Statistic statistic, Spectrum& spectrum, const Source& source,
                      std::span<const double> phases_rad) {
  return info(statistic).value_at(spectrum, source, phases_rad);
}

std::vector<double> sky_profile(Statistic statistic, Spectrum& spectrum, const Candidate& found,
                                const SearcherSettings& settings,
                                std::span<const SkyPosition> positions) {
  const auto profile = info(statistic).sky_profile;
  return profile != nullptr ? profile(spectrum, found, settings, positions) : std::vector<double>();
}

}  // namespace cwswarm

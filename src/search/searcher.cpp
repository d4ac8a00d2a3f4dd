#include "search/searcher.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cwswarm/errors.hpp"
#include "search/candidate.hpp"
#include "search/earth/earth_search.hpp"
#include "search/pso/pso.hpp"
#include "search/swarm/swarm_search.hpp"

namespace cwswarm {

struct Searcher::Workspace {
  Workspace(Spectrum& spectrum, const SearcherSettings& chosen)
      : settings(chosen), fitter(spectrum.pulsars(), chosen), sky(spectrum, chosen.effort) {}

  Candidate run_once(Statistic statistic, Spectrum& spectrum, BinRange bins, RandomKey key,
                     std::size_t run) {
    RandomStream random(key, Purpose::search, run);
    bounds.set_to_power(spectrum, bins);
    const std::size_t top = bounds.highest_bin();
    if (statistic == Statistic::fp) return incoherent_candidate(spectrum, top);
    fitter.start(statistic, spectrum, bounds[top]);
    if (settings.optimizer == Optimizer::pso)
      return paper_pso(fitter, spectrum, bins, settings, random);
    sky.start_run(run);
    if (statistic == Statistic::earth && !earth) earth.emplace(spectrum, settings, sky);
    if (statistic != Statistic::earth && !swarm) swarm.emplace(spectrum, settings, sky);
    const Scored best = statistic == Statistic::earth
                            ? earth->run(fitter, spectrum.grid(), bounds)
                            : swarm->run(fitter, spectrum, bounds, random);
    return candidate_for(statistic, spectrum, fitter.trial_wave(best.particle));
  }

  SearcherSettings settings;
  Fitter fitter;
  BinBounds bounds;
  SkyGrid sky;
  std::optional<EarthSearch> earth;
  std::optional<SwarmSearch> swarm;
};

Searcher::Searcher(Spectrum& spectrum, const SearcherSettings& settings)
    : workspace_(std::make_unique<Workspace>(spectrum, settings)) {}

Searcher::Searcher(Searcher&&) noexcept = default;
Searcher& Searcher::operator=(Searcher&&) noexcept = default;
Searcher::~Searcher() = default;

Candidate Searcher::maximise(Statistic statistic, Spectrum& spectrum, RandomKey key) {
  return maximise(statistic, spectrum, key, spectrum.grid().all());
}

Candidate Searcher::maximise(Statistic statistic, Spectrum& spectrum, RandomKey key,
                             BinRange bins) {
  const SearcherSettings& settings = workspace_->settings;
  check_searchable(statistic, settings, spectrum.pulsars().size());
  Candidate best;
  double worst_value = 0;
  for (std::size_t run = 0; run == 0 || run < settings.runs; ++run) {
    Candidate candidate = workspace_->run_once(statistic, spectrum, bins, key, run);
    worst_value = run == 0 ? candidate.value : std::min(worst_value, candidate.value);
    if (run == 0 || candidate.value > best.value) best = std::move(candidate);
  }
  best.worst_run_value = worst_value;
  return best;
}

void check_searchable(Statistic statistic, const SearcherSettings& settings, std::size_t pulsars) {
  if (statistic == Statistic::marginal && settings.optimizer == Optimizer::pso) {
    throw InputError(
        "--optimizer pso is the paper's, for the statistics full and earth; "
        "--statistic marginal needs --optimizer swarm");
  }
  // Two pulsars fit any wave from any direction exactly.
  const std::size_t least = statistic == Statistic::fp ? 1 : 3;
  if (pulsars < least) {
    throw InputError(fmt::format("the array has {} pulsar{}; --statistic {} needs at least {}",
                                 pulsars, pulsars == 1 ? "" : "s", info(statistic).name, least));
  }
}

}  // namespace cwswarm

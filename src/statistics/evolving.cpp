// E: twice the log of the likelihood ratio of an evolving binary, averaged over every pulsar's
// phase and distance. It uses power at several frequencies, so no bin's power bounds it.

#include "search/candidate.hpp"
#include "search/evolving/evolving_search.hpp"
#include "statistics/candidate_signals.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {
namespace {

double evolving_at(Spectrum& data, const Source& source, std::span<const double> /*phases_rad*/) {
  return evolving_value(data, source);
}

Candidate maximise_evolving(SearchRun& run) {
  return run.optimiser<EvolvingSearch>().maximise(run.data, run.bins, run.number, run.random);
}

std::vector<double> evolving_profile(Spectrum& data, const Candidate& found,
                                     const SearcherSettings& settings,
                                     std::span<const SkyPosition> positions) {
  return EvolvingSearch(data, settings).sky_profile(data, found, positions);
}

constexpr StatisticInfo evolving_definition{.name = "evolving",
                                            .symbol = "E",
                                            .typeset_symbol = "E",
                                            .has_position = true,
                                            .has_phases = true,
                                            .has_chirp_mass = true,
                                            .fewest_pulsars = fewest_pulsars_for_a_position,
                                            .coherent_numbers_per_pulsar = 2,
                                            .value_at = evolving_at,
                                            .maximise = maximise_evolving,
                                            .signals_of = evolving_signals,
                                            .sky_profile = evolving_profile};

}  // namespace

constinit const Statistic Statistic::evolving{evolving_definition};

}  // namespace cwswarm

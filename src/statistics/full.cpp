// P: the Earth and pulsar terms together, maximised over every pulsar's phase (Zhu et al. 2016,
// eq. 23).

#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "search/candidate.hpp"
#include "search/steady_search.hpp"
#include "statistics/candidate_signals.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {
namespace {

double full_value(Spectrum& data, const Source& source, std::span<const double> phases_rad) {
  return coherent_candidate(data, data.grid().nearest_bin(source.frequency_hz), source.position,
                            {phases_rad.begin(), phases_rad.end()})
      .value;
}

Candidate maximise_full(SearchRun& run) {
  auto& search = run.optimiser<SteadySearch>();
  if (run.settings.optimizer == Optimizer::pso)
    return search.by_pso(PulsarTerms::maximised, run.data, *run.bounds, run.random);
  const TrialWave wave = search.with_swarm(run.array).by_swarm(PulsarTerms::maximised, run.data,
                                                               *run.bounds, run.number, run.random);
  const std::vector<Projection> slice = slice_at(run.data, wave.bin);
  const std::vector<AntennaPattern> patterns = antenna_patterns(run.data.pulsars(), wave.position);
  std::vector<double> phases_rad(slice.size());
  for (std::size_t j = 0; j < slice.size(); ++j)
    phases_rad[j] = best_phase(slice[j], earth_term(patterns[j], wave.amplitudes)).phase_rad;
  return coherent_candidate(run.data, wave.bin, wave.position, std::move(phases_rad));
}

std::vector<double> full_profile(Spectrum& data, const Candidate& found,
                                 const SearcherSettings& /*settings*/,
                                 std::span<const SkyPosition> positions) {
  return swarm_sky_profile(PulsarTerms::maximised, data, found.bin, positions);
}

constexpr StatisticInfo full_definition{
    .name = "full",
    .symbol = "P",
    .typeset_symbol = "P",
    .has_position = true,
    .has_phases = true,
    .fewest_pulsars = fewest_pulsars_for_a_position,
    .coherent_numbers_per_pulsar = 1,  // the other is spent on the pulsar's phase
    .allows_pso = true,
    .value_at = full_value,
    .maximise = maximise_full,
    .signals_of = steady_signals,
    .upper_bound = &power_in_one_bin,
    .sky_profile = full_profile,
    .degrees_of_freedom = [](std::size_t) -> std::size_t { return 4; },
    .tail_shape = TailShape::fitted_phases};

}  // namespace

constinit const Statistic Statistic::full{full_definition};

}  // namespace cwswarm

// P_et: the Earth term alone. It is twice the literature's Fe.

#include "search/candidate.hpp"
#include "search/steady_search.hpp"
#include "statistics/candidate_signals.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {
namespace {

double earth_value(Spectrum& data, const Source& source, std::span<const double> /*phases_rad*/) {
  return coherent_candidate(data, data.grid().nearest_bin(source.frequency_hz), source.position, {})
      .value;
}

Candidate maximise_earth(SearchRun& run) {
  auto& search = run.optimiser<SteadySearch>();
  if (run.settings.optimizer == Optimizer::pso)
    return search.by_pso(PulsarTerms::left_out, run.data, *run.bounds, run.random);
  const TrialWave wave =
      search.with_sky_grid(run.array).by_sky_grid(run.data, *run.bounds, run.number);
  return coherent_candidate(run.data, wave.bin, wave.position, {});
}

std::vector<double> earth_profile(Spectrum& data, const Candidate& found,
                                  const SearcherSettings& /*settings*/,
                                  std::span<const SkyPosition> positions) {
  std::vector<double> values(positions.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = coherent_candidate(data, found.bin, positions[i], {}).value;
  return values;
}

constexpr StatisticInfo earth_definition{
    .name = "earth",
    .symbol = "P_et",
    .typeset_symbol = "Pₑₜ",
    .has_position = true,
    .fewest_pulsars = fewest_pulsars_for_a_position,
    .coherent_numbers_per_pulsar = 2,
    .allows_pso = true,
    .value_at = earth_value,
    .maximise = maximise_earth,
    .signals_of = steady_signals,
    .upper_bound = &power_in_one_bin,
    .sky_profile = earth_profile,
    .degrees_of_freedom = [](std::size_t) -> std::size_t { return 4; },
    .sky_map_model = [](const SignalModel&) -> const SignalModel& { return earth_term_model(); },
    .tail_shape = TailShape::earth_term};

}  // namespace

constinit const Statistic Statistic::earth{earth_definition};

}  // namespace cwswarm

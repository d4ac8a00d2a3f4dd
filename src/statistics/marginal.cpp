// L: twice the log of the likelihood ratio of a steady source, averaged over every pulsar's phase.

#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "search/candidate.hpp"
#include "search/steady_search.hpp"
#include "statistics/candidate_signals.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {
namespace {

Candidate marginal_candidate(Spectrum& data, const TrialWave& wave) {
  const std::vector<Projection> slice = slice_at(data, wave.bin);
  const std::vector<AntennaPattern> patterns = antenna_patterns(data.pulsars(), wave.position);
  Candidate candidate{.bin = wave.bin, .source = source_of(data, wave), .h0_is_constrained = true};
  for (std::size_t j = 0; j < slice.size(); ++j) {
    const std::complex<double> earth = earth_term(patterns[j], wave.amplitudes);
    candidate.phases_rad.push_back(best_phase(slice[j], earth).phase_rad);
    candidate.pulsar_shares.push_back(marginal_term(slice[j], earth));
    candidate.value += candidate.pulsar_shares.back();
  }
  return candidate;
}

double marginal_value(Spectrum& data, const Source& source,
                      std::span<const double> /*phases_rad*/) {
  return marginal_candidate(data, wave_of(data, source)).value;
}

Candidate maximise_marginal(SearchRun& run) {
  return marginal_candidate(
      run.data, run.optimiser<SteadySearch>().with_swarm(run.array).by_swarm(
                    PulsarTerms::averaged, run.data, *run.bounds, run.number, run.random));
}

std::vector<double> marginal_profile(Spectrum& data, const Candidate& found,
                                     const SearcherSettings& /*settings*/,
                                     std::span<const SkyPosition> positions) {
  return swarm_sky_profile(PulsarTerms::averaged, data, found.bin, positions);
}

constexpr StatisticInfo marginal_definition{
    .name = "marginal",
    .symbol = "L",
    .typeset_symbol = "L",
    .has_position = true,
    .has_phases = true,
    .fewest_pulsars = fewest_pulsars_for_a_position,
    .coherent_numbers_per_pulsar = 2,
    .value_at = marginal_value,
    .maximise = maximise_marginal,
    .signals_of = steady_signals,
    .upper_bound = &power_in_one_bin,
    .sky_profile = marginal_profile,
    .sky_map_model = [](const SignalModel& model) -> const SignalModel& { return model; },
    .tail_shape = TailShape::both_terms};

}  // namespace

constinit const Statistic Statistic::marginal{marginal_definition};

}  // namespace cwswarm

// 2Fp: every pulsar fitted on its own. It is its own upper bound.

#include "statistics/candidate_signals.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {
namespace {

Candidate incoherent_candidate(Spectrum& data, std::size_t bin) {
  Candidate candidate{.bin = bin,
                      .source = {.position = {not_known, not_known},
                                 .frequency_hz = data.grid().frequency_hz(bin),
                                 .h0 = not_known,
                                 .cos_inclination = not_known,
                                 .psi_rad = not_known,
                                 .phi0_rad = not_known}};
  for (const Projection& projection : slice_at(data, bin)) {
    candidate.pulsar_shares.push_back(std::norm(projection.whitened));
    candidate.value += candidate.pulsar_shares.back();
  }
  return candidate;
}

double fp_value(Spectrum& data, const Source& source, std::span<const double> /*phases_rad*/) {
  return incoherent_candidate(data, data.grid().nearest_bin(source.frequency_hz)).value;
}

Candidate maximise_fp(SearchRun& run) {
  return incoherent_candidate(run.data, run.bounds->highest_bin());
}

constexpr StatisticInfo fp_definition{
    .name = "fp",
    .symbol = "2Fp",
    .typeset_symbol = "2Fp",
    .allows_pso = true,  // it needs no optimiser, and so goes with either
    .value_at = fp_value,
    .maximise = maximise_fp,
    .signals_of = fitted_sinusoids,
    .upper_bound = &power_in_one_bin,
    .degrees_of_freedom = [](std::size_t pulsars) { return 2 * pulsars; },
    .tail_shape = TailShape::power};

}  // namespace

constinit const Statistic Statistic::fp{fp_definition};

}  // namespace cwswarm

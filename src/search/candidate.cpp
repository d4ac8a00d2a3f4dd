#include "search/candidate.hpp"

#include <cmath>

#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"

namespace cwswarm {
namespace {

/// Amplitudes whose phases refer to a time later by `shift_s`.
Amplitudes shifted(const Amplitudes& amplitudes, double frequency_hz, double shift_s) {
  const std::complex<double> turn = std::polar(1.0, two_pi * frequency_hz * shift_s);
  return {amplitudes.plus * turn, amplitudes.cross * turn};
}

Source source_of(const Spectrum& spectrum, const TrialWave& wave) {
  const double frequency_hz = spectrum.grid().frequency_hz(wave.bin);
  return source_from(shifted(wave.amplitudes, frequency_hz, -spectrum.reference_time_s()),
                     wave.position, frequency_hz);
}

/// With typical phases the whole signal has twice the power of its Earth terms. Where the pulsar
/// terms cancel nearly all of them, a larger amplitude with smaller phases fits about as well.
bool pulsar_terms_cancel(Slice slice, std::span<const AntennaPattern> patterns,
                         const CoherentFit& fit) {
  constexpr double least_share = 0.04;
  double earth_power = 0;
  for (std::size_t j = 0; j < slice.size(); ++j) {
    earth_power += std::norm(slice[j].metric.whiten(earth_term(patterns[j], fit.amplitudes)));
  }
  return fit.value <= least_share * earth_power;
}

Candidate marginal_candidate(Spectrum& spectrum, const TrialWave& wave) {
  const std::vector<Projection> slice = slice_at(spectrum, wave.bin);
  const std::vector<AntennaPattern> patterns = antenna_patterns(spectrum.pulsars(), wave.position);
  Candidate candidate{
      .bin = wave.bin, .source = source_of(spectrum, wave), .h0_is_constrained = true};
  for (std::size_t j = 0; j < slice.size(); ++j) {
    const std::complex<double> earth = earth_term(patterns[j], wave.amplitudes);
    candidate.phases_rad.push_back(best_phase(slice[j], earth).phase_rad);
    candidate.pulsar_shares.push_back(marginal_term(slice[j], earth));
    candidate.value += candidate.pulsar_shares.back();
  }
  return candidate;
}

}  // namespace

Candidate candidate_for(Statistic statistic, Spectrum& spectrum, const TrialWave& wave) {
  if (statistic == Statistic::marginal) return marginal_candidate(spectrum, wave);
  std::vector<double> phases_rad;
  if (statistic == Statistic::full) {
    const std::vector<Projection> slice = slice_at(spectrum, wave.bin);
    const std::vector<AntennaPattern> patterns =
        antenna_patterns(spectrum.pulsars(), wave.position);
    for (std::size_t j = 0; j < slice.size(); ++j) {
      phases_rad.push_back(
          best_phase(slice[j], earth_term(patterns[j], wave.amplitudes)).phase_rad);
    }
  }
  return coherent_candidate(spectrum, wave.bin, wave.position, std::move(phases_rad));
}

Candidate coherent_candidate(Spectrum& spectrum, std::size_t bin, SkyPosition position,
                             std::vector<double> phases_rad) {
  const std::vector<Projection> slice = slice_at(spectrum, bin);
  const std::vector<AntennaPattern> patterns = antenna_patterns(spectrum.pulsars(), position);
  CoherentFit fit =
      phases_rad.empty() ? earth_fit(slice, patterns) : full_fit(slice, patterns, phases_rad);
  const bool constrained = phases_rad.empty() || !pulsar_terms_cancel(slice, patterns, fit);
  return {.value = fit.value,
          .bin = bin,
          .source = source_of(spectrum, {bin, position, fit.amplitudes}),
          .phases_rad = std::move(phases_rad),
          .h0_is_constrained = constrained,
          .pulsar_shares = std::move(fit.pulsar_shares),
          .null_chi_square = fit.null_chi_square,
          .null_degrees_of_freedom = fit.null_degrees_of_freedom};
}

Candidate incoherent_candidate(Spectrum& spectrum, std::size_t bin) {
  Candidate candidate{.bin = bin,
                      .source = {.position = {not_known, not_known},
                                 .frequency_hz = spectrum.grid().frequency_hz(bin),
                                 .h0 = not_known,
                                 .cos_inclination = not_known,
                                 .psi_rad = not_known,
                                 .phi0_rad = not_known}};
  for (const Projection& projection : slice_at(spectrum, bin)) {
    candidate.pulsar_shares.push_back(std::norm(projection.whitened));
    candidate.value += candidate.pulsar_shares.back();
  }
  return candidate;
}

double value_at_truth(Statistic statistic, Spectrum& spectrum, const Source& source,
                      std::span<const double> phases_rad) {
  const std::size_t bin = spectrum.grid().nearest_bin(source.frequency_hz);
  switch (statistic) {
    case Statistic::full:
      return coherent_candidate(spectrum, bin, source.position,
                                {phases_rad.begin(), phases_rad.end()})
          .value;
    case Statistic::earth:
      return coherent_candidate(spectrum, bin, source.position, {}).value;
    case Statistic::marginal:
      return marginal_candidate(spectrum, {bin, source.position,
                                           shifted(amplitudes_of(source), source.frequency_hz,
                                                   spectrum.reference_time_s())})
          .value;
    case Statistic::fp:
      break;
  }
  return incoherent_candidate(spectrum, bin).value;
}

}  // namespace cwswarm

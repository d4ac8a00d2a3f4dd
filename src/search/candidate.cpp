#include "search/candidate.hpp"

#include <cmath>

#include "likelihood/coherent.hpp"

namespace cwswarm {
namespace {

/// Amplitudes whose phases refer to a time later by `shift_s`.
Amplitudes shifted(const Amplitudes& amplitudes, double frequency_hz, double shift_s) {
  const std::complex<double> turn = std::polar(1.0, two_pi * frequency_hz * shift_s);
  return {amplitudes.plus * turn, amplitudes.cross * turn};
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

}  // namespace

Source source_of(const Spectrum& spectrum, const TrialWave& wave) {
  const double frequency_hz = spectrum.grid().frequency_hz(wave.bin);
  return source_from(shifted(wave.amplitudes, frequency_hz, -spectrum.reference_time_s()),
                     wave.position, frequency_hz);
}

TrialWave wave_of(const Spectrum& spectrum, const Source& source) {
  return {spectrum.grid().nearest_bin(source.frequency_hz), source.position,
          shifted(amplitudes_of(source), source.frequency_hz, spectrum.reference_time_s())};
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

}  // namespace cwswarm

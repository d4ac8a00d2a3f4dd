// A circular binary that shrinks by radiation. Each pulsar term is the wave of an earlier time.

#include "model/source_space.hpp"

namespace cwswarm {
namespace {

TermPair evolving_terms(const ModelSource& source, Vector3 pulsar, double delay_s) {
  const std::complex<double> earth_s = earth_term(source, pulsar);
  const Chirp chirp = chirp_of(source);
  return {{earth_s, chirp}, {-earth_s * chirp.growth(-delay_s), chirp.from(-delay_s)}};
}

/// False if the binary passes its last stable orbit or the highest frequency within the span.
bool outlasts_span(const BinaryPrior& prior, double frequency_hz, double mass_msun) {
  const Chirp chirp = chirp_of({.frequency_hz = frequency_hz, .chirp_mass_msun = mass_msun});
  return chirp.orbits_until(prior.span_s) &&
         chirp.from(prior.span_s).frequency_hz <= prior.highest_hz;
}

}  // namespace

const SignalModel& evolving_model() {
  using namespace parameter;
  static const SignalModel model{
      .name = "evolving",
      .description = "an evolving binary",
      .parameters = {&ra, &dec, &frequency, &h0, &chirp_mass, &cos_inclination, &psi, &phi0},
      .prior = circular_space,
      .terms = evolving_terms,
      .keeps = outlasts_span,
      .statistic = "evolving",
      .chirp = chirp_of,
      .kernel = TunedKernel::chirps};
  return model;
}

}  // namespace cwswarm

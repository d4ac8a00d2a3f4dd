// A circular binary whose frequency does not change, so that both terms are one sinusoid.

#include "model/source_space.hpp"

namespace cwswarm {
namespace {

Chirp constant_frequency(const Source& source) { return {source.frequency_hz}; }

TermPair steady_terms(const ModelSource& source, Vector3 pulsar, double /*delay_s*/) {
  const std::complex<double> earth_s = earth_term(source, pulsar);
  return {{earth_s, constant_frequency(source)}, {-earth_s, constant_frequency(source)}};
}

}  // namespace

const SignalModel& steady_model() {
  using namespace parameter;
  static const SignalModel model{
      .name = "steady",
      .description = "a steady binary",
      .parameters = {&ra, &dec, &frequency, &h0, &cos_inclination, &psi, &phi0},
      .prior = circular_space,
      .terms = steady_terms,
      .chirp = constant_frequency,
      .kernel = TunedKernel::sinusoids,
      .search_kernel = PulsarTerms::averaged};
  return model;
}

}  // namespace cwswarm

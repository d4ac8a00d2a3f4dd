// A steady binary without its pulsar terms. Its sky maps show what leaving those out costs.

#include "model/source_space.hpp"

namespace cwswarm {
namespace {

TermPair earth_term_alone(const ModelSource& source, Vector3 pulsar, double /*delay_s*/) {
  return {{earth_term(source, pulsar), {source.frequency_hz}}, {0, {source.frequency_hz}}};
}

}  // namespace

const SignalModel& earth_term_model() {
  static const SignalModel model{.name = "earth-term",
                                 .description = "a steady binary's Earth term",
                                 .parameters = steady_model().parameters,
                                 .prior = circular_space,
                                 .terms = earth_term_alone,
                                 .statistic = "earth",
                                 .chirp = steady_model().chirp,
                                 .search_kernel = PulsarTerms::left_out};
  return model;
}

}  // namespace cwswarm

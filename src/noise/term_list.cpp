#include "noise/term_list.hpp"

namespace cwswarm {

std::span<const NoiseTerm> noise_terms() {
  static const std::vector<NoiseTerm> terms{CWSWARM_NOISE_TERMS(CWSWARM_MAKE_TERM)};
  return terms;
}

}  // namespace cwswarm

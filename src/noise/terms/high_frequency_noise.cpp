// PPTA's second achromatic power law, which is shallow and reaches to periods of a month.
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_high_frequency_noise(const NoiseEntry& entry,
                                                   const NoiseDraft& /*draft*/) {
  return power_law_key(entry, "hf_noise");
}

void add_high_frequency_noise(TermBuilder& term) { add_power_law(term, {.name = "hf"}); }

}  // namespace

NoiseTerm high_frequency_noise_term() {
  return {.word = "hf",
          .example = "hf_noise_log10_a -13.5 hf_noise_gamma 1 hf_noise_components 20",
          .parse = parse_high_frequency_noise,
          .add = add_high_frequency_noise};
}

}  // namespace cwswarm

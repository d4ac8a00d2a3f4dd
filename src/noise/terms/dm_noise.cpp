// A power law in the dispersion measure: its delay goes as the radio frequency to the -2.
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_dm_noise(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  return power_law_key(entry, "dm_gp dm dm_noise dmgp");
}

void add_dm_noise(TermBuilder& term) {
  term.enter_digest_by_effect();
  add_power_law(term, {.name = "dm", .chromatic_index = 2});
}

}  // namespace

NoiseTerm dm_noise_term() {
  return {.word = "dm",
          .example = "dm_gp_log10_a -13.5 dm_gp_gamma 2 dm_gp_components 8",
          .parse = parse_dm_noise,
          .add = add_dm_noise};
}

}  // namespace cwswarm

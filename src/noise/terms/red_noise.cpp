// The achromatic power law, or spin noise.
#include "core/words.hpp"
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_red_noise(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  NoiseEntry spelled = entry;
  // EPTA's files repeat the count under a key that is only the pulsar's name.
  if (entry.term.empty()) spelled.term = "red_components";
  // NANOGrav's 11-year files name no process.
  if (is_one_of(entry.term, "log10_a gamma")) spelled.term = "red_" + entry.term;
  return power_law_key(spelled, "red_noise rn red rednoise");
}

void add_red_noise(TermBuilder& term) {
  term.enter_digest_by_effect();
  add_power_law(term, {.name = "red"});
}

}  // namespace

NoiseTerm red_noise_term() {
  return {.word = "red",
          .example = "red_noise_log10_a -13.5 red_noise_gamma 3 red_noise_components 8",
          .parse = parse_red_noise,
          .add = add_red_noise};
}

}  // namespace cwswarm

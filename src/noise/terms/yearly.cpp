// The delay amplitude sin(2 pi t / yr + phase) (1400 MHz / radio frequency)^index, with t from MJD
// 0.
#include <fmt/core.h>

#include <cmath>

#include "core/words.hpp"
#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_yearly(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = split_key(entry.term, "log10_amp phase idx");
  if (!key || !is_one_of(key->subject, "dm1yr dm_s1yr chrom1yr")) return std::nullopt;
  if (key->subject == "dm_s1yr") key->subject = "dm1yr";
  return key;
}

void add_yearly(TermBuilder& term) {
  const double amplitude_s = std::pow(10.0, term.number("log10_amp", -100, 0));
  const double phase_rad = term.number("phase", -2 * two_pi, 2 * two_pi);
  const double index = term.instance.subject == "dm1yr" ? term.number_or(2, "idx", -20, 20)
                                                        : term.number("idx", -20, 20);
  std::vector<double> delays_s = term.chromatic_factors(index);
  for (std::size_t row = 0; row < delays_s.size(); ++row)
    delays_s[row] *= amplitude_s * std::sin(two_pi * term.pulsar.times_s[row] / year_s + phase_rad);
  term.pulsar.delays.push_back({fmt::format("yearly(index {:.3g})", index), delays_s});
}

}  // namespace

NoiseTerm yearly_term() {
  return {.word = "yearly",
          .example = "chrom1yr_log10_amp -6.5 chrom1yr_phase 1 chrom1yr_idx 3",
          .parse = parse_yearly,
          .add = add_yearly};
}

}  // namespace cwswarm

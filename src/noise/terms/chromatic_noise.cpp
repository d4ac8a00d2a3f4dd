// A power law whose delay goes as the radio frequency to the -4, or to an index of its own.
#include "core/words.hpp"
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

/// The subject is empty for the count of components that all instances share.
std::optional<NoiseKey> parse_chromatic_noise(const NoiseEntry& entry,
                                              const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = power_law_key(entry);
  if (key && entry.term == "chrom_components") return NoiseKey{"", key->parameter};
  if (key && index_after(key->subject, "cn_") && key->subject.ends_with("_gp")) return key;
  // MeerKAT's chains may have these beside chrom_gp, as the terms of rival models.
  if (key && is_one_of(key->subject, "chrom_wide_gp chromcidx_gp")) return key;
  return power_law_key(entry, "chrom_gp chrom chromatic_gp");
}

void add_chromatic_noise(TermBuilder& term) {
  term.enter_digest_by_effect();
  if (term.instance.subject.empty()) return;
  const TermInstance& first = term.siblings.front();
  add_power_law(term,
                {.name = "chromatic",
                 .chromatic_index = index_after(term.instance.subject, "cn_").value_or(4)},
                first.subject.empty() ? first.find("components") : nullptr);
}

void chromatic_noise_gives_way(TermInstance& earlier, const TermInstance& later) {
  if (later.subject.empty()) earlier.parameters.erase("components");
  if (!earlier.subject.empty() && earlier.subject != later.subject &&
      later.find("log10_a") != nullptr)
    earlier.parameters.clear();
}

}  // namespace

NoiseTerm chromatic_noise_term() {
  return {.word = "chromatic",
          .example = "chrom_gp_log10_a -13.5 chrom_gp_gamma 2 chrom_gp_components 8 chrom_gp_idx 3",
          .parse = parse_chromatic_noise,
          .add = add_chromatic_noise,
          .give_way = chromatic_noise_gives_way};
}

}  // namespace cwswarm

// The delay amplitude exp(-(t - t0)^2 / 2 sigma^2) (1400 MHz / radio frequency)^index: PPTA's
// dmgauss, whose times are in days, and MPTA's chrom_bump, whose times are in seconds.
#include <fmt/core.h>

#include <cmath>

#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_bump(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = split_key(entry.term, "log10_amp epoch log10_sigma idx");
  if (key && key->subject == "dmgauss") return key;
  key = split_key(entry.term, "log10_amp t0 sigma sign_param idx");
  return key && key->subject == "chrom_bump" ? key : std::nullopt;
}

void add_bump(TermBuilder& term) {
  const bool in_days = term.instance.subject == "dmgauss";
  const double amplitude_s = term.sign_or(1) * std::pow(10.0, term.number("log10_amp", -100, 0));
  // The lower limits of the seconds refuse a value in days.
  const double centre_s =
      in_days ? term.number("epoch", 0, 2e5) * day_s : term.number("t0", 1e6, 2e5 * day_s);
  const double width_s = in_days ? std::pow(10.0, term.number("log10_sigma", -5, 6)) * day_s
                                 : term.number("sigma", 1e4, 1e11);
  std::vector<double> delays_s = term.chromatic_factors(in_days ? term.number_or(2, "idx", -20, 20)
                                                                : term.number("idx", -20, 20));
  for (std::size_t row = 0; row < delays_s.size(); ++row) {
    const double widths = (term.pulsar.times_s[row] - centre_s) / width_s;
    delays_s[row] *= amplitude_s * std::exp(-widths * widths / 2);
  }
  term.pulsar.delays.push_back({fmt::format("bump(MJD {:.0f})", centre_s / day_s), delays_s});
}

}  // namespace

NoiseTerm bump_term() {
  return {.word = "bump",
          .example = "dmgauss_log10_amp -6 dmgauss_epoch 54000 dmgauss_log10_sigma 2",
          .parse = parse_bump,
          .add = add_bump};
}

}  // namespace cwswarm

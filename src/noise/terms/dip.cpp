// The delay -amplitude exp(-(t - t0) / tau) (1400 MHz / radio frequency)^index after t0.
#include <fmt/core.h>

#include <cmath>

#include "core/words.hpp"
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

std::optional<NoiseKey> parse_dip(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = split_key(entry.term, "log10_amp log10_tau t0 idx sign_param");
  if (!key) return std::nullopt;
  const std::string family = key->subject.substr(0, key->subject.find('_'));
  return index_after(family, "expd-") || is_one_of(family, "dmexp magnexp") ? key : std::nullopt;
}

void add_dip(TermBuilder& term) {
  const std::string& subject = term.instance.subject;
  const double amplitude_s = -term.sign_or(-1) * std::pow(10.0, term.number("log10_amp", -100, 0));
  const double start_s = term.number("t0", 0, 2e5) * day_s;
  const double decay_s = std::pow(10.0, term.number("log10_tau", -5, 6)) * day_s;
  const std::optional<double> named_index = index_after(subject, "expd-");
  const double index = subject.starts_with("magnexp")
                           ? term.number("idx", -20, 20)
                           : term.number_or(named_index.value_or(2), "idx", -20, 20);
  std::vector<double> delays_s = term.chromatic_factors(index);
  for (std::size_t row = 0; row < delays_s.size(); ++row) {
    const double since_s = term.pulsar.times_s[row] - start_s;
    delays_s[row] *= since_s < 0 ? 0 : -amplitude_s * std::exp(-since_s / decay_s);
  }
  term.pulsar.delays.push_back({fmt::format("dip(MJD {:.0f})", start_s / day_s), delays_s});
  if (named_index) term.enter_digest_by_effect({amplitude_s, start_s, decay_s, index});
}

/// Releases name one event differently, and place it within some weeks of each other.
void dip_gives_way(TermInstance& earlier, const TermInstance& later) {
  constexpr double same_event_d = 100;
  const NoiseEntry* a = earlier.find("t0");
  const NoiseEntry* b = later.find("t0");
  if (earlier.subject != later.subject && a != nullptr && b != nullptr &&
      std::abs(a->value.value_or(0) - b->value.value_or(0)) < same_event_d) {
    earlier.parameters.clear();
  }
}

}  // namespace

NoiseTerm dip_term() {
  return {.word = "dip",
          .example = "dmexp_1_log10_amp -6 dmexp_1_log10_tau 2 dmexp_1_t0 54000 dmexp_1_idx 1.5",
          .parse = parse_dip,
          .add = add_dip,
          .give_way = dip_gives_way};
}

}  // namespace cwswarm

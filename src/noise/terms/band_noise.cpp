// A power law on the arrival times of one radio band.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>

#include "core/units.hpp"
#include "core/words.hpp"
#include "noise/power_law.hpp"

namespace cwswarm {
namespace {

/// Above `low_mhz` and up to `high_mhz`.
struct NoiseBand {
  std::string_view spellings;
  double low_mhz = 0;
  double high_mhz = std::numeric_limits<double>::infinity();
};

constexpr std::array<NoiseBand, 5> named_bands{{
    {"band_noise_low band_noise_low_low", 0, 960},  // PPTA
    {"band_noise_mid band_noise_mid_mid", 960, 2048},
    {"band_noise_high band_noise_high_high", 2048},
    {"low_band_noise low_band_noise_low", 0, 1284},  // MPTA
    {"high_band_noise high_band_noise_high", 1284},
}};

/// A named band, or one such as band_noise_700_960, which has no spellings.
std::optional<NoiseBand> band_of(std::string_view subject) {
  for (const NoiseBand& band : named_bands) {
    if (is_one_of(subject, band.spellings)) return band;
  }
  const std::string_view start = "band_noise_";
  if (!subject.starts_with(start)) return std::nullopt;
  subject.remove_prefix(start.size());
  const std::size_t gap = subject.find('_');
  if (gap == std::string_view::npos) return std::nullopt;
  const std::optional<double> low_mhz = parse_number(subject.substr(0, gap));
  const std::optional<double> high_mhz = parse_number(subject.substr(gap + 1));
  if (!low_mhz || !high_mhz) return std::nullopt;
  return NoiseBand{.low_mhz = *low_mhz, .high_mhz = *high_mhz};
}

std::optional<NoiseKey> parse_band_noise(const NoiseEntry& entry, const NoiseDraft& /*draft*/) {
  std::optional<NoiseKey> key = power_law_key(entry);
  const std::optional<NoiseBand> band = key ? band_of(key->subject) : std::nullopt;
  if (!band) return std::nullopt;
  if (!band->spellings.empty()) return power_law_key(entry, band->spellings);
  key->subject = fmt::format("band_noise_{}_{}", band->low_mhz, band->high_mhz);
  return key;
}

void add_band_noise(TermBuilder& term) {
  const NoiseBand band = band_of(term.instance.subject).value_or(NoiseBand{});
  term.require_radio_frequencies();
  const std::vector<double>& radio_mhz = term.pulsar.radio_mhz;
  const auto rows = term.rows_where([&](std::size_t row) {
    return radio_mhz[row] > band.low_mhz && radio_mhz[row] <= band.high_mhz;
  });
  if (!rows) return;
  // enterprise, which named the bands, takes the span of their rows; tempo2 takes the pulsar's.
  add_power_law_on(term, *rows, fmt::format("band {:g}-{:g} MHz", band.low_mhz, band.high_mhz),
                   !band.spellings.empty());
}

/// A par file gives by its edges the band that a dictionary names.
void band_noise_gives_way(TermInstance& earlier, const TermInstance& later) {
  const NoiseBand a = band_of(earlier.subject).value_or(NoiseBand{});
  const NoiseBand b = band_of(later.subject).value_or(NoiseBand{});
  if (earlier.subject != later.subject &&
      std::max(a.low_mhz, b.low_mhz) < 0.9 * std::min(a.high_mhz, b.high_mhz)) {
    earlier.parameters.clear();
  }
}

}  // namespace

NoiseTerm band_noise_term() {
  return {
      .word = "band",
      .example = "band_noise_low_log10_a -13 band_noise_low_gamma 2 band_noise_low_components 8",
      .parse = parse_band_noise,
      .add = add_band_noise,
      .give_way = band_noise_gives_way};
}

}  // namespace cwswarm

#include <algorithm>

#include "core/words.hpp"
#include "noise/noise_settings.hpp"

namespace cwswarm {

// From each collaboration's own analysis scripts.
const std::vector<NoisePreset>& noise_presets() {
  static const std::vector<NoisePreset> presets{
      {.name = "ppta-dr3",
       .signature = "hf_noise_ band_noise_low band_noise_mid band_noise_high group_noise_ dmgauss_ "
                    "basis_ecorr_all_uwl_ basis_ecorr_all_dr2_ basis_ecorr_group_",
       .shortest_period_d = {{"red", 240},
                             {"chromatic", 240},
                             {"dm", 60},
                             {"band", 60},
                             {"solar-wind", 60},
                             {"hf", 30},
                             {"group", 30}}},
      {.name = "mpta",
       .signature = "kat_mkbf_ low_band_noise_ high_band_noise_ chrom_bump_",
       .components = 120,
       .array_span_terms = "red dm",
       .common_components = 120},
      {.name = "epta-dr2"},
      {.name = "ng15", .components = 30, .common_components = 14}};
  return presets;
}

const NoisePreset* noise_preset_named(std::string_view name) {
  const auto found = std::ranges::find(noise_presets(), name, &NoisePreset::name);
  return found == noise_presets().end() ? nullptr : &*found;
}

const NoisePreset* release_resembling(const std::vector<NoiseEntries>& dictionaries) {
  for (const NoisePreset& preset : noise_presets()) {
    for (const std::string_view start : words_of(preset.signature)) {
      const auto fits = [start](const NoiseEntry& entry) { return entry.term.starts_with(start); };
      for (const NoiseEntries& entries : dictionaries) {
        if (std::ranges::any_of(entries, fits)) return &preset;
      }
    }
  }
  return nullptr;
}

}  // namespace cwswarm

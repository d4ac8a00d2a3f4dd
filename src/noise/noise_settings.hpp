#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/stated_noise.hpp"

namespace cwswarm {

inline constexpr std::size_t most_noise_components = 2000;

/// What a release's noise files leave unsaid, as its collaboration's search for binaries had it.
struct NoisePreset {
  std::string_view name;
  std::string_view signature;  ///< how the keys start that only this release has
  std::size_t components = 0;  ///< of every power law; 0 if they follow from `shortest_period_d`
  std::map<std::string_view, double> shortest_period_d;  ///< by term; components = span / this
  std::string_view array_span_terms;  ///< those whose span is the array's, and not the pulsar's
  std::size_t common_components = 0;  ///< 0 if it has no number of its own
};

const std::vector<NoisePreset>& noise_presets();

/// Null for "none".
const NoisePreset* noise_preset_named(std::string_view name);

/// The release whose keys these look like, or null.
const NoisePreset* release_resembling(const std::vector<NoiseEntries>& dictionaries);

struct NoiseSettings {
  std::optional<std::string> preset;                   ///< a preset's name, or "none"
  bool equad_inside_efac = false;                      ///< what a key means that says only `equad`
  std::map<std::string, double, std::less<>> spans_s;  ///< by term; else the pulsar's own
  std::map<std::string, std::size_t, std::less<>> components;  ///< by term, or "" for all
  std::vector<std::string> terms;                              ///< those to use; empty for all
  std::optional<Uncertainties> uncertainties;                  ///< overrules what the files suggest
  bool ignore_unknown = false;  ///< warn of keys that cannot be used; else refuse them
};

}  // namespace cwswarm

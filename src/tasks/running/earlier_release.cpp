#include "tasks/running/earlier_release.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/identity.hpp"
#include "core/messages.hpp"
#include "noise/common_process.hpp"

namespace cwswarm {
namespace {

constexpr const char* what_remains =
    "The file still reports and merges, but cannot be resumed; begin a new one";

}  // namespace

std::vector<Setting> settings_on_offer(const std::vector<Setting>& recorded,
                                       const Analysis::Content& analysis) {
  if (recorded.empty() || !predates_noise_models(recorded)) return recorded;
  std::vector<Setting> offered = migrated(recorded);
  const std::string timing_model = value_among(recorded, "timing-model");
  // The default then was a file's own design matrix as it stood, or else astrometric.
  Texts defaults;
  for (const TimedPulsar& pulsar : analysis.model.timing().pulsars)
    defaults.emplace_back(
        pulsar.design.columns > 0 && !pulsar.design.is_from_par_file ? "design" : "astrometric");
  if (!analysis.model.timing().timing_model &&
      std::ranges::count(defaults, timing_model) == std::ssize(defaults))
    std::erase(offered, Setting{"timing-model", timing_model});
  // The amplitude that stood in for a chain's unread process was nobody's choice.
  for (const NoiseEntries& entries : analysis.model.timing().common_noise) {
    for (const NoiseEntry& entry : entries) {
      if (!entry.from_chain || was_known_in_1_1(entry.term)) continue;
      std::erase_if(offered, [](const Setting& one) { return one.option == "common-amplitude"; });
    }
  }
  return offered;
}

std::string change_of_reading(const std::vector<Setting>& recorded,
                              const std::vector<Setting>& ours) {
  const auto differs = [&](const std::string& option) {
    return value_among(recorded, option) != value_among(ours, option);
  };
  if (!recorded.empty() && predates_noise_models(recorded) && differs("noise fit")) {
    return fmt::format(
        ". An earlier release began it, which did not fit the noise again in each search. {}",
        what_remains);
  }
  if (recorded.empty() || !predates_noise_models(recorded) || differs("data") ||
      value_among(ours, "noise-model") != "stated") {
    return {};
  }
  const char* misread =
      differs("timing-model") || differs("par-files")
          ? "left out a spin that the design matrix lacks, and what a table's par file fits"
      : differs("noise") || differs("noise-chain")
          ? "read some noise files, presets and chains in another way"
          : nullptr;
  if (misread == nullptr) return {};
  return fmt::format(
      ". An earlier release began it, which {}. If the options are the same, that is the cause. {}",
      misread, what_remains);
}

void require_same_dm_unit(const std::vector<Setting>& recorded, const Analysis::Content& analysis,
                          const RunControl& control) {
  const std::string preset = value_among(recorded, "noise-preset");
  const auto has_open_unit = [&](const TimedPulsar& one) {
    return has_open_dm_unit(analysis.model, one);
  };
  if (!predates_noise_models(recorded) || preset == "none" ||
      std::ranges::none_of(analysis.model.timing().pulsars, has_open_unit)) {
    return;
  }
  const bool was_temponest = preset == "epta-dr2";
  if (was_temponest == (analysis.prepared(control).reading.dm_scale != 1)) return;
  throw InputError(
      fmt::format("an earlier release began {}, and took its DM amplitudes in {} unit by "
                  "`noise-preset {}`. The likelihood prefers the other unit. {}"_msg,
                  shown_path(control.out), was_temponest ? "TempoNest's" : "enterprise's", preset,
                  what_remains));
}

}  // namespace cwswarm

#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "data_input.hpp"

// What the data_*.cpp files share.
namespace cwswarm {

/// Turns a DM amplitude in TempoNest's unit into enterprise's: sqrt(12) pi / (1400^2 x 2.41e-4).
inline constexpr double temponest_dm_scale =
    2 * std::numbers::sqrt3 * pi / (reference_radio_mhz * reference_radio_mhz * 2.41e-4);

struct ArrayInput::Content {
  TimingData data;  ///< with residuals of zero for --array
  std::optional<EvenSampling> sampling;
  std::vector<TimingModel> timing_models;  ///< by pulsar
  std::optional<double> dm_scale;          ///< nothing if the likelihood is to decide
};

/// Reads the files, and applies the options that change their noise models.
TimingData read_data(const Options& options, const std::vector<std::filesystem::path>& paths);

/// What tells this data set and its noise from any other.
std::vector<Setting> data_identity(const Options& options, const TimingData& data);

/// "12 pulsars, 9f3c...": a digest of their names, positions, distances and white noise.
std::string pulsars_fingerprint(const std::vector<Pulsar>& pulsars);

/// The pulsars' warnings or notes, each text once, after the names of those it concerns.
std::vector<std::string> remarks_by_text(
    const std::vector<std::pair<std::string, std::string>>& names_and_texts, std::size_t pulsars);

/// With the DM amplitude multiplied by `dm_scale`. The fit's figures are left for the caller.
PulsarAccount account_of(const TimedPulsar& pulsar, TimingModel timing_model, double dm_scale);

/// One warning for all the pulsars whose chi-square is far from 1, if there are any.
std::optional<std::string> chi_square_warning(const std::vector<PulsarAccount>& accounts);

/// Throws InputError, with `remedy`, if one rank cannot have this much memory.
void require_memory(double bytes, const std::string& what, const std::string& remedy);

}  // namespace cwswarm

#pragma once

#include <array>
#include <string>
#include <vector>

#include "data/array_model.hpp"

// What noise files leave open and the likelihood decides. There is one choice for the whole data
// set, since a pulsar with weak noise cannot tell. A chain's terms are judged apart, before this.
namespace cwswarm {

struct NoiseReading {
  double dm_scale = 1;   ///< turns the DM amplitudes into enterprise's unit
  bool flipped = false;  ///< negative slopes have the sign of RNIDX

  /// That scale, unless the pulsar's DM noise is a chain's.
  [[nodiscard]] double dm_scale_of(const TimedPulsar& pulsar) const;
};

/// In ln L: odds of 20,000 to 1.
inline constexpr double decisive_gain = 10;

bool is_dm_noise_of_files(const PowerLaw& law);

/// All that there are.
inline constexpr std::array<NoiseReading, 4> noise_readings{
    {{1, false}, {temponest_dm_scale, false}, {1, true}, {temponest_dm_scale, true}}};

/// Whether the likelihood has to choose for this pulsar.
bool has_open_dm_unit(const ArrayModel& model, const TimedPulsar& pulsar);
bool has_open_slope(const ArrayModel& model, const TimedPulsar& pulsar);

/// From each pulsar's log-likelihood under each reading, up to a constant. Says what was chosen.
NoiseReading likeliest_reading(const ArrayModel& model,
                               const std::vector<std::vector<double>>& evidence,
                               std::vector<std::string>& notes, std::vector<std::string>& warnings);

/// A note, or a warning if the gain in ln L is small.
void add_verdict(const std::string& verdict, double gain, std::vector<std::string>& notes,
                 std::vector<std::string>& warnings);

}  // namespace cwswarm

#include "data/noise_reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"

namespace cwswarm {
namespace {

// The bits of an index into noise_readings.
constexpr std::size_t temponest_bit = 1;
constexpr std::size_t flipped_bit = 2;

bool has_dm_noise(const TimedPulsar& pulsar) {
  return std::ranges::any_of(pulsar.power_laws, is_dm_noise_of_files);
}

}  // namespace

bool is_dm_noise_of_files(const PowerLaw& law) { return law.name == "dm" && !law.from_chain; }

double NoiseReading::dm_scale_of(const TimedPulsar& pulsar) const {
  return has_dm_noise(pulsar) ? dm_scale : 1;
}

bool has_open_dm_unit(const ArrayModel& model, const TimedPulsar& pulsar) {
  return *model.data.content().origin.read.dm_unit == DmUnit::automatic && has_dm_noise(pulsar);
}

bool has_open_slope(const ArrayModel& model, const TimedPulsar& pulsar) {
  return *model.data.content().origin.read.negative_gamma == NegativeGamma::automatic &&
         pulsar.has_doubtful_slope();
}

void add_verdict(const std::string& verdict, double gain, std::vector<std::string>& notes,
                 std::vector<std::string>& warnings) {
  if (std::abs(gain) > decisive_gain) {
    notes.push_back(verdict);
  } else {
    warnings.push_back(verdict + "; that is weak evidence");
  }
}

NoiseReading likeliest_reading(const ArrayModel& model,
                               const std::vector<std::vector<double>>& evidence,
                               std::vector<std::string>& notes,
                               std::vector<std::string>& warnings) {
  const DataSet::Content& content = model.data.content();
  const std::vector<TimedPulsar>& pulsars = content.timing.pulsars;
  const auto any = [&](auto is_open) {
    return std::ranges::any_of(pulsars,
                               [&](const TimedPulsar& one) { return is_open(model, one); });
  };
  const std::size_t open =
      (any(has_open_dm_unit) ? temponest_bit : 0) | (any(has_open_slope) ? flipped_bit : 0);
  const std::size_t settled = *content.origin.read.dm_unit == DmUnit::temponest ? temponest_bit : 0;
  std::array<double, noise_readings.size()> totals{};
  std::size_t best = settled;
  for (std::size_t k = 0; k < totals.size(); ++k) {
    for (const std::vector<double>& one : evidence) totals.at(k) += one[k] - one[settled];
    if ((k & ~open) == settled && totals.at(k) > totals.at(best)) best = k;
  }
  const auto warn_of_dissenters = [&](std::size_t bit, const std::string& what) {
    std::vector<std::string> names;
    for (std::size_t j = 0; j < evidence.size(); ++j) {
      if (evidence[j][best ^ bit] - evidence[j][best] > decisive_gain)
        names.push_back(pulsars[j].pulsar.name);
    }
    if (names.empty()) return;
    warnings.push_back(fmt::format("{}: {} the one taken for the data set; check the noise model",
                                   joined(names, ", "), what));
  };
  const NoiseReading reading = noise_readings.at(best);
  const char* unit = reading.dm_scale == 1 ? "enterprise's" : "TempoNest's";
  if ((open & temponest_bit) != 0) {
    const double gain = totals.at(best) - totals.at(best ^ temponest_bit);
    add_verdict(fmt::format("the DM amplitudes are taken in {} unit, which makes ln L higher by "
                            "{:.1f} than {} does (`dm-unit`)"_msg,
                            unit, gain, reading.dm_scale == 1 ? "TempoNest's" : "enterprise's"),
                gain, notes, warnings);
    warn_of_dissenters(temponest_bit, "the DM noise fits clearly better in the other unit than in");
  } else if (std::ranges::any_of(pulsars, has_dm_noise)) {
    notes.push_back(fmt::format("the DM amplitudes are taken in {} unit, by `dm-unit`"_msg, unit));
  }
  if ((open & flipped_bit) != 0) {
    const double gain = totals.at(best) - totals.at(best ^ flipped_bit);
    add_verdict(
        fmt::format(
            "each negative gamma is {}, which makes ln L higher by {:.1f} (`negative-gamma`)"_msg,
            reading.flipped ? "flipped, as RNIDX's sign carried over" : "kept as it stands", gain),
        gain, notes, warnings);
    warn_of_dissenters(flipped_bit,
                       "the negative gamma fits clearly better with the other sign than with");
  }
  return reading;
}

}  // namespace cwswarm

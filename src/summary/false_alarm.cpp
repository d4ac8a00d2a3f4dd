#include "summary/false_alarm.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "summary/noise.hpp"

namespace cwswarm {
namespace {

FalseAlarm weighted_false_alarm(const NoiseDistribution& noise, const WeightedTail& tail,
                                double value) {
  using Bound = FalseAlarm::Bound;
  const TailEstimate found = tail.at_value(value);
  const TailEstimate farthest = tail.farthest();
  const Proportion exceedances{found.count, noise.sets};
  if (farthest.count == 0) return {value, exceedances, Bound::unknown, found};
  if (value > farthest.value) return {value, exceedances, Bound::below, farthest};
  return {value, exceedances, value < noise.cut ? Bound::above : Bound::measured, found};
}

}  // namespace

double FalseAlarm::probability() const {
  if (bound == Bound::unknown) return not_known;
  if (weighted) return weighted->probability;
  return bound == Bound::below ? 1 / static_cast<double>(exceedances.total) : exceedances.share();
}

Interval FalseAlarm::interval() const {
  if (bound == Bound::unknown) return {0, 1};
  Interval ends = weighted ? weighted->interval() : exceedances.interval();
  if (bound == Bound::above) ends.high = 1;
  if (bound == Bound::below) ends.low = 0;
  return ends;
}

std::optional<std::string> FalseAlarm::warning(Statistic statistic) const {
  if (!weighted || bound != Bound::measured || weighted->effective_sets >= fewest_effective_sets)
    return std::nullopt;
  return fmt::format(
      "too few realizations carry the weight above {} = {:.4g}: {:.1f}, where {:.0f} are needed. "
      "Its "
      "probability may be too low, by more than its interval says; run more realizations",
      info(statistic).name, value, weighted->effective_sets, fewest_effective_sets);
}

FalseAlarm false_alarm(double value, Proportion exceedances) {
  using Bound = FalseAlarm::Bound;
  const Bound bound = exceedances.total == 0   ? Bound::unknown
                      : exceedances.count == 0 ? Bound::below
                                               : Bound::measured;
  return {value, exceedances, bound};
}

FalseAlarm false_alarm(const Records& records, Statistic statistic, double value) {
  const NoiseDistribution noise(records, statistic);
  if (noise.weighted) return weighted_false_alarm(noise, *noise.weighted, value);
  Proportion exceedances{.total = noise.sets};
  noise.values([&](double maximum) { exceedances.count += maximum >= value ? 1 : 0; });
  if (value >= noise.cut) return false_alarm(value, exceedances);
  return {value, exceedances,
          exceedances.count > 0 ? FalseAlarm::Bound::above : FalseAlarm::Bound::unknown};
}

std::string describe(const FalseAlarm& alarm) {
  const Proportion& sets = alarm.exceedances;
  const Interval interval = alarm.interval();
  const double probability = alarm.probability();
  switch (alarm.bound) {
    case FalseAlarm::Bound::measured: {
      const double sigma = sigma_of(probability);
      return fmt::format(
          "{:.3g} (95%: {:.3g} to {:.3g}){}; {} of {} {}", probability, interval.low, interval.high,
          sigma > 0 ? fmt::format(", {:.1f} sigma", sigma) : "", sets.count, sets.total,
          alarm.weighted
              ? fmt::format("weighted realizations reach it, as good as {:.0f} equal ones",
                            alarm.weighted->effective_sets)
              : "realizations reach it");
    }
    case FalseAlarm::Bound::below:
      if (alarm.weighted) {
        return fmt::format(
            "below {:.2g} (95%: up to {:.2g}); the weighted realizations reach no farther",
            probability, interval.high);
      }
      return fmt::format("below 1/{} (95%: up to {:.3g}); no realization reaches it", sets.total,
                         interval.high);
    case FalseAlarm::Bound::above:
      return fmt::format("above {:.3g}; the value lies under the lowest level that was kept",
                         probability);
    case FalseAlarm::Bound::unknown:
      break;
  }
  if (alarm.weighted) return "not known: too few of the weighted realizations count";
  return sets.total == 0 ? "not known: there are no realizations to compare it with"
                         : "not known: the value lies under the lowest level that was kept";
}

void to_json(nlohmann::ordered_json& json, const FalseAlarm& alarm) {
  constexpr std::array<const char*, 4> bound_names{"measured", "below", "above", "unknown"};
  const Interval interval = alarm.interval();
  json["value"] = alarm.value;
  json["probability"] = alarm.probability();
  json["bound"] = bound_names.at(static_cast<std::size_t>(alarm.bound));
  json["interval"] = {interval.low, interval.high};
  json["sigma"] = sigma_of(alarm.probability());
  json["exceedances"] = alarm.exceedances.count;
  json["noise_sets"] = alarm.exceedances.total;
  if (alarm.weighted) json["effective_sets"] = alarm.weighted->effective_sets;
}

}  // namespace cwswarm

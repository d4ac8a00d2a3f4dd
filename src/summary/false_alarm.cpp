#include "summary/false_alarm.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "summary/noise.hpp"

namespace cwswarm {

double FalseAlarm::probability() const {
  if (bound == Bound::unknown) return not_known;
  return bound == Bound::below ? 1 / static_cast<double>(exceedances.total) : exceedances.share();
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
  Proportion exceedances{.total = noise.sets};
  noise.values([&](double maximum) { exceedances.count += maximum >= value ? 1 : 0; });
  if (value >= noise.cut) return false_alarm(value, exceedances);
  return {value, exceedances,
          exceedances.count > 0 ? FalseAlarm::Bound::above : FalseAlarm::Bound::unknown};
}

std::string describe(const FalseAlarm& alarm) {
  const Proportion& sets = alarm.exceedances;
  const Interval interval = sets.interval();
  switch (alarm.bound) {
    case FalseAlarm::Bound::measured: {
      const double sigma = sigma_of(sets.share());
      return fmt::format("{:.3g} (95%: {:.3g} to {:.3g}){}; {} of {} sets reach it", sets.share(),
                         interval.low, interval.high,
                         sigma > 0 ? fmt::format(", {:.1f} sigma", sigma) : "", sets.count,
                         sets.total);
    }
    case FalseAlarm::Bound::below:
      return fmt::format("below 1/{} (95%: up to {:.3g}); no set reaches it", sets.total,
                         interval.high);
    case FalseAlarm::Bound::above:
      return fmt::format("above {:.3g}; the value lies under the lowest level that was kept",
                         sets.share());
    case FalseAlarm::Bound::unknown:
      break;
  }
  return sets.total == 0 ? "not known: there are no sets to compare it with"
                         : "not known: the value lies under the lowest level that was kept";
}

void to_json(nlohmann::ordered_json& json, const FalseAlarm& alarm) {
  using Bound = FalseAlarm::Bound;
  constexpr std::array<const char*, 4> bound_names{"measured", "below", "above", "unknown"};
  Interval interval = alarm.exceedances.interval();
  if (alarm.bound == Bound::above) interval.high = 1;
  if (alarm.bound == Bound::unknown) interval = {0, 1};
  json["value"] = alarm.value;
  json["probability"] = alarm.probability();
  json["bound"] = bound_names.at(static_cast<std::size_t>(alarm.bound));
  json["interval"] = {interval.low, interval.high};
  json["sigma"] = sigma_of(alarm.probability());
  json["exceedances"] = alarm.exceedances.count;
  json["noise_sets"] = alarm.exceedances.total;
}

}  // namespace cwswarm

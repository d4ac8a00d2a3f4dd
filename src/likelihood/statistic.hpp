#pragma once

#include <array>
#include <string_view>

namespace cwswarm {

enum class Statistic { full, earth, marginal, fp };

/// What the rest of the program needs to know of a statistic.
struct StatisticInfo {
  Statistic statistic;
  std::string_view name;    ///< in options, JSON keys and dataset paths
  std::string_view symbol;  ///< in text for people
  bool has_position;
  bool has_phases;
};

inline constexpr std::array<StatisticInfo, 4> all_statistics{{
    {Statistic::full, "full", "P", true, true},
    {Statistic::earth, "earth", "P_et", true, false},
    {Statistic::marginal, "marginal", "L", true, true},
    {Statistic::fp, "fp", "2Fp", false, false},
}};

constexpr const StatisticInfo& info(Statistic statistic) {
  return all_statistics.at(static_cast<std::size_t>(statistic));
}

/// Throws InputError for an unknown name.
Statistic statistic_named(std::string_view name);

}  // namespace cwswarm

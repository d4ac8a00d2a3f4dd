#pragma once

#include "search/evolving/ascent.hpp"

namespace cwswarm::evolving {

/// The 95% point of chi-square with one degree of freedom.
inline constexpr double interval_drop = 3.841;

struct MassInterval {
  double steady_value;  ///< the maximum at zero mass
  double low_msun;      ///< 0 if that lies within interval_drop of the highest
  double high_msun;     ///< NaN if the heaviest binary that is searched does
};

/// The lowest and highest mass at which the statistic, maximised over all else, comes within
/// interval_drop of `best`. `others` are further maxima to start from.
MassInterval mass_interval(const Climber& best, std::span<const Climber> others, Ascent& ascent,
                           const Terrain& terrain, const Tempering& tempering, double span_s);

}  // namespace cwswarm::evolving

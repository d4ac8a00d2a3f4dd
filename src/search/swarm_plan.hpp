#pragma once

#include <cstddef>

#include "cwswarm/search/searcher.hpp"

namespace cwswarm {

/// How much the swarm does. The constants give the fewest missed maxima for their time on simulated
/// arrays of 12 to 100 pulsars; benchmarks/search_benchmark.cpp measures both.
struct SwarmPlan {
  std::size_t starts;         ///< in each generation, if one peak alone can still win
  std::size_t fewest_starts;  ///< at any peak in any generation
  std::size_t neighbours;     ///< of the best basins, in each generation
  std::size_t basins;         ///< how many are remembered
  double survival;            ///< the share of new particles that go on after their first steps

  /// More search may raise a peak's value by this times the square root of its gap to the bound.
  double hope;

  std::size_t fixed_generations;  ///< 0 to follow the data

  /// The more of the power the best fit leaves over, the more basins compete with it.
  [[nodiscard]] std::size_t generations(double unexplained_share) const;
};

SwarmPlan swarm_plan(Statistic statistic, const Spectrum& spectrum, BinRange bins,
                     const SearchSettings& settings);

/// For SkyStarts.
double silencing_share(std::size_t pulsars);

/// The nearest multiple of block_size, and at least one block.
std::size_t whole_blocks(double particles);

}  // namespace cwswarm

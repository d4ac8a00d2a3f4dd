#pragma once

#include <cstddef>

#include "search/elite.hpp"
#include "search/searcher_settings.hpp"

namespace cwswarm {

/// How much the swarm does. The numbers come from search/tuning.hpp.
struct SwarmPlan {
  std::size_t starts;         ///< in each generation, if one peak alone can still win
  std::size_t fewest_starts;  ///< at any peak in any generation
  std::size_t neighbours;     ///< of the best basins, in each generation
  std::size_t basins;         ///< how many are remembered
  int first_steps;            ///< of a new particle's descent
  double survival;            ///< the share of new particles that go on after their first steps

  /// More search may raise a peak's value by this times the square root of its gap to the bound.
  double gain_margin;

  std::size_t fixed_generations;  ///< 0 to follow the data

  double effort;  ///< 1 by default

  /// After this many generations, with the best value `gap` below the highest bound that may still
  /// win.
  [[nodiscard]] bool worth_another(std::size_t generations, double gap, const Elite& elite) const;
};

/// `power` is the highest in the bins.
SwarmPlan swarm_plan(PulsarTerms terms, const Spectrum& spectrum, BinRange bins, double power,
                     const SearcherSettings& settings);

/// The share of starting particles whose polarisation nearly silences several pulsars.
double silencing_share(std::size_t pulsars);

}  // namespace cwswarm

#pragma once

#include <cmath>
#include <cstddef>

#include "model/pulsar_terms.hpp"
#include "search/searcher_settings.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// How much the swarm does. The numbers come from search/tuning.hpp.
struct SwarmPlan {
  std::size_t starts;             ///< in each generation, if one peak alone can still win
  std::size_t fewest_starts;      ///< at any peak in any generation
  std::size_t neighbours;         ///< of the best basins, in each generation
  std::size_t basins;             ///< how many are remembered
  std::size_t fixed_generations;  ///< 0 to follow the data

  double size;    ///< of the array, for a tuning::Ramp
  double effort;  ///< 1 by default

  double caution = 1;  ///< widens each margin by which a bin is given up
};

/// `power` is the highest in the bins.
SwarmPlan swarm_plan(PulsarTerms terms, const Spectrum& spectrum, BinRange bins, double power,
                     const SearcherSettings& settings);

/// The share of starting particles whose polarisation nearly silences several pulsars.
double silencing_share(std::size_t pulsars);

}  // namespace cwswarm

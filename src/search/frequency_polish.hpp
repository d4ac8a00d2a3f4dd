#pragma once

#include "search/bin_bounds.hpp"
#include "search/swarm/best_basins.hpp"

namespace cwswarm {

/// Adds a copy of the particle in each of the bins whose bound exceeds `level`.
void add_warm_starts(Fitter& fitter, const BinBounds& bounds, const Particle& particle,
                     BinRange bins, double level, Swarm& swarm);

/// The bins within `reach` of a particle's own.
BinRange bins_around(Fitter& fitter, const BinBounds& bounds, const Particle& particle,
                     std::size_t reach);

/// Takes the best of the swarm to convergence, and the winner from bin to bin while that gains.
Scored polish(Fitter& fitter, const BinBounds& bounds, Swarm& swarm);

}  // namespace cwswarm

#include "search/frequency_polish.hpp"

#include <algorithm>

#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

Scored best_of(const Fitter& fitter, const Swarm& swarm) {
  std::size_t best = 0;
  for (std::size_t i = 1; i < swarm.size(); ++i) {
    if (fitter.value(swarm, i) > fitter.value(swarm, best)) best = i;
  }
  return fitter.scored(swarm, best);
}

/// Along a line through a pulsar its pattern stays the same, while beside it the pattern turns so
/// fast that a descent can stall. This tries other points of that line.
void add_points_past_pulsar(const Fitter& fitter, const Particle& particle, Swarm& swarm) {
  const Vector3 pulsar = fitter.nearest_pulsar(direction_of(particle));
  const Vector3 offset = direction_of(particle) - pulsar;
  if (fitter.fixed_sky() || length(offset) > tuning::polish::close_to_pulsar_rad ||
      length(offset) == 0)
    return;
  for (const double distance_rad : {-0.05, -0.015, -0.004, 0.004, 0.015, 0.05}) {
    Particle moved = moved_to(particle, pulsar + distance_rad * normalised(offset));
    moved.fields[Particle::damping] = tuning::descent::warm_damping;
    swarm.add(moved);
  }
}

}  // namespace

void add_warm_starts(Fitter& fitter, const BinBounds& bounds, const Particle& particle,
                     BinRange bins, double level, Swarm& swarm) {
  Particle copy = particle;
  copy.fields[Particle::damping] = tuning::descent::warm_damping;
  for (std::size_t bin = bins.first; bin < bins.end(); ++bin) {
    if (bounds[bin] <= level) continue;
    copy.table_row = fitter.table().row_of(bin);
    swarm.add(copy);
  }
}

BinRange bins_around(Fitter& fitter, const BinBounds& bounds, const Particle& particle,
                     std::size_t reach) {
  return bounds.bins().around(fitter.table().bin(particle.table_row), reach);
}

Scored polish(Fitter& fitter, const BinBounds& bounds, Swarm& swarm) {
  const int steps = fitter.terms() == PulsarTerms::left_out ? tuning::polish::earth_term_steps
                                                            : tuning::polish::steps;
  fitter.keep_best(swarm, block_size);
  fitter.descend(swarm, steps);
  Scored best = best_of(fitter, swarm);
  for (int pass = 0; pass < tuning::polish::most_passes; ++pass) {
    swarm.clear();
    swarm.add(best.particle);
    add_warm_starts(fitter, bounds, best.particle,
                    bins_around(fitter, bounds, best.particle, tuning::polish::bins_to_either_side),
                    best.value, swarm);
    add_points_past_pulsar(fitter, best.particle, swarm);
    fitter.descend(swarm, steps);
    const double before = best.value;
    best = best_of(fitter, swarm);
    if (best.value < before + tuning::polish::converged) break;
  }
  return best;
}

}  // namespace cwswarm

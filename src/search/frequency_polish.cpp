#include "search/frequency_polish.hpp"

#include <algorithm>

#include "search/tune.hpp"

namespace cwswarm {
namespace {

Scored best_of(const Fitter& fitter, const Swarm& swarm) {
  std::size_t best = 0;
  for (std::size_t i = 1; i < swarm.size(); ++i) {
    if (fitter.value(swarm, i) > fitter.value(swarm, best)) best = i;
  }
  return fitter.scored(swarm, best);
}

}  // namespace

void add_warm_starts(Fitter& fitter, const BinBounds& bounds, const Particle& particle, BinRange bins,
                     double level, Swarm& swarm) {
  Particle copy = particle;
  copy.fields[Particle::damping] = TUNE(WARM, 3e-3);
  for (std::size_t bin = bins.first; bin < bins.end(); ++bin) {
    if (bounds[bin] <= level) continue;
    copy.slot = fitter.table().slot_of(bin);
    swarm.add(copy);
  }
}

BinRange bins_around(Fitter& fitter, const BinBounds& bounds, const Particle& particle, std::size_t reach) {
  const std::size_t bin = fitter.table().bin(particle.slot);
  const std::size_t first = bin - std::min(reach, bin - bounds.bins().first);
  return {first, std::min(bin + reach + 1, bounds.bins().end()) - first};
}

Scored polish(Fitter& fitter, const BinBounds& bounds, Swarm& swarm) {
  const int steps = fitter.statistic() == Statistic::earth ? TUNE(EPOL, 6) : TUNE(POL, 12);
  constexpr std::size_t neighbours = 3;
  constexpr int most_passes = 20;
  constexpr double converged = 1e-3;
  fitter.keep_best(swarm, block_size);
  fitter.descend(swarm, steps);
  Scored best = best_of(fitter, swarm);
  for (int pass = 0; pass < most_passes; ++pass) {
    swarm.clear();
    swarm.add(best.particle);
    add_warm_starts(fitter, bounds, best.particle, bins_around(fitter, bounds, best.particle, neighbours),
                    best.value, swarm);
    fitter.descend(swarm, steps);
    const double before = best.value;
    best = best_of(fitter, swarm);
    if (best.value < before + converged) break;
  }
  return best;
}

}  // namespace cwswarm

#include "search/swarm_plan.hpp"

#include <algorithm>
#include <cmath>

#include "search/particles.hpp"
#include "search/tune.hpp"

namespace cwswarm {
namespace {

/// 0 up to 12 pulsars and 1 at 30. A small array has few basins, which fresh starts find best.
/// A large one has many, and the best tend to lie near other good ones.
double ruggedness(std::size_t pulsars) {
  return std::max(0.0, std::log(static_cast<double>(pulsars) / 12) / std::log(30.0 / 12));
}

}  // namespace

std::size_t SwarmPlan::generations(double unexplained_share) const {
  if (fixed_generations > 0) return fixed_generations;
  return static_cast<std::size_t>(
      std::clamp(TUNE(G0, 3.4) + TUNE(G1, 24) * unexplained_share, 3.0, TUNE(G2, 9)));
}

SwarmPlan swarm_plan(Statistic statistic, std::size_t pulsars, const SearchSettings& settings) {
  const double rugged = ruggedness(pulsars);
  const double up_to_one = std::min(rugged, 1.0);
  // Averaging over the phases smooths most of the basins away.
  const bool smooth = statistic == Statistic::marginal;
  const double usual_starts =
      (smooth ? TUNE(MBATCH, 64) : TUNE(BATCH, 176)) * std::pow(1.4, rugged);
  const double effort = settings.particles > 0
                            ? static_cast<double>(settings.particles) / usual_starts
                            : settings.effort;
  const double neighbours = (smooth ? 16 : TUNE(NB, 160)) * rugged * effort;
  return {.starts = whole_blocks(usual_starts * effort),
          .fewest_starts = whole_blocks(block_size * effort),
          .neighbours = neighbours > 0 ? whole_blocks(neighbours) : 0,
          .basins = whole_blocks((16 + 16 * up_to_one) * std::sqrt(effort)),
          .survival = 0.42 - 0.14 * up_to_one,
          .hope = (smooth ? TUNE(MHOPE, 1.1) : TUNE(HOPE, 0.65) + 0.6 * up_to_one) *
                  std::pow(effort, 0.25),
          .fixed_generations = settings.iterations > 0 ? settings.iterations
                               : smooth                ? 3
                                                       : 0};
}

double silencing_share(std::size_t pulsars) {
  return 0.85 - 0.5 * std::min(ruggedness(pulsars), 1.0);
}

std::size_t whole_blocks(double particles) {
  return block_size * static_cast<std::size_t>(std::max(1.0, std::round(particles / block_size)));
}

}  // namespace cwswarm

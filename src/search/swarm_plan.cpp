#include "search/swarm_plan.hpp"

#include <algorithm>
#include <cmath>

#include "search/particles.hpp"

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
  return static_cast<std::size_t>(std::clamp(3.4 + 24 * unexplained_share, 3.0, 9.0));
}

SwarmPlan swarm_plan(Statistic statistic, const Spectrum& spectrum, BinRange bins,
                     const SearchSettings& settings) {
  const double rugged = ruggedness(spectrum.pulsars().size());
  const double up_to_one = std::min(rugged, 1.0);
  // Averaging over the phases smooths most of the basins away.
  const bool smooth = statistic == Statistic::marginal;
  // Real pulsars differ widely in sensitivity, and from bin to bin, so the peaks of a band have
  // narrower basins and share less with their neighbours.
  const double full_starts = spectrum.is_round() || bins.count == 1 ? 176 : 352;
  const double usual_starts = (smooth ? 64 : full_starts) * std::pow(1.7, rugged);
  const double effort = settings.particles > 0
                            ? static_cast<double>(settings.particles) / usual_starts
                            : settings.effort;
  const double neighbours = (smooth ? 16 : 160) * rugged * effort;
  return {.starts = whole_blocks(usual_starts * effort),
          .fewest_starts = whole_blocks(block_size * effort),
          .neighbours = neighbours > 0 ? whole_blocks(neighbours) : 0,
          .basins = whole_blocks((16 + 16 * up_to_one) * std::sqrt(effort)),
          .survival = 0.42 - 0.14 * up_to_one,
          .hope = (smooth ? 1.1 : 0.65 + 0.6 * up_to_one) * std::pow(effort, 0.25),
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

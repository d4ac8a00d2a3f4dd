#include "search/swarm/swarm_plan.hpp"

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

/// In simulations, the chance that one more generation finds a better maximum follows the ratio of
/// the two sides below. It is small if the best basin stands far above its rivals, or was found
/// often.
bool SwarmPlan::worth_another(std::size_t generations, double gap, const Elite& elite) const {
  constexpr std::size_t fewest = 3;
  constexpr std::size_t most = 16;
  constexpr std::size_t rival = 7;
  if (fixed_generations > 0) return generations < fixed_generations;
  if (generations < fewest) return true;
  if (generations >= most || elite.members().size() <= rival) return false;
  const double lead = elite.best().value - elite.members()[rival].value + 0.05;
  const auto tries = static_cast<double>(generations + 1);
  const double finds = static_cast<double>(elite.finds_of_best()) / effort;
  return tries * tries * lead * std::sqrt(finds) < 55 * gap;
}

SwarmPlan swarm_plan(Statistic statistic, const Spectrum& spectrum, BinRange bins, double power,
                     const SearcherSettings& settings) {
  const double rugged = ruggedness(spectrum.pulsars().size());
  const double up_to_one = std::min(rugged, 1.0);
  // Averaging over the phases smooths most of the basins away.
  const bool smooth = statistic == Statistic::marginal;
  // Real pulsars differ widely in sensitivity, and from bin to bin, so the peaks of a band have
  // narrower basins and need about twice the particles.
  const bool uneven = !spectrum.is_round() && bins.count > 1;
  // The broad basin of a loud source crowds out narrow ones that are higher still, unless many
  // pulsars bring many particles anyway.
  const bool loud = power > 10 * static_cast<double>(spectrum.pulsars().size());
  const double full_starts = uneven ? 256 - 120 * up_to_one : loud ? 192 - 64 * up_to_one : 128;
  const double usual_starts = (smooth ? 64 : full_starts) * std::pow(1.7, rugged);
  const double effort = settings.particles > 0
                            ? static_cast<double>(settings.particles) / usual_starts
                            : settings.effort;
  const double neighbours = (smooth ? 16 : uneven ? 320 : 160) * rugged * effort;
  return {.starts = whole_blocks(usual_starts * effort),
          .fewest_starts = whole_blocks(block_size * effort),
          .neighbours = neighbours > 0 ? whole_blocks(neighbours) : 0,
          .basins = whole_blocks((16 + 16 * up_to_one) * std::sqrt(effort)),
          .first_steps = 6 + static_cast<int>(std::lround(2 * up_to_one)),
          .survival = 0.42 - 0.14 * up_to_one,
          .hope = (smooth ? 0.75 : 0.8 + 0.45 * up_to_one) * std::pow(effort, 0.25),
          .fixed_generations = settings.iterations > 0 ? settings.iterations
                               : smooth                ? 3
                                                       : 0,
          .effort = effort};
}

double silencing_share(std::size_t pulsars) {
  return 0.85 - 0.5 * std::min(ruggedness(pulsars), 1.0);
}

}  // namespace cwswarm

#include "search/swarm/swarm_plan.hpp"

#include <algorithm>
#include <cmath>

#include "search/particles.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// 0 up to a small array and 1 for a large one, from which it goes on rising.
double ruggedness(std::size_t pulsars) {
  using namespace tuning::swarm;
  return std::max(0.0, std::log(static_cast<double>(pulsars) / small_array) /
                           std::log(large_array / small_array));
}

}  // namespace

bool SwarmPlan::worth_another(std::size_t generations, double gap, const Elite& elite) const {
  using namespace tuning::swarm;
  if (fixed_generations > 0) return generations < fixed_generations;
  if (generations < fewest_generations) return true;
  if (generations >= most_generations || elite.members().size() <= rival_basin) return false;
  const double lead = elite.best().value - elite.members()[rival_basin].value + least_lead;
  const auto tries = static_cast<double>(generations + 1);
  const double finds = static_cast<double>(elite.finds_of_best()) / effort;
  return tries * tries * lead * std::sqrt(finds) < persistence * gap;
}

SwarmPlan swarm_plan(PulsarTerms terms, const Spectrum& spectrum, BinRange bins, double power,
                     const SearcherSettings& settings) {
  using namespace tuning::swarm;
  const double rugged = ruggedness(spectrum.pulsars().size());
  const double size = std::min(rugged, 1.0);
  const bool averaged = terms == PulsarTerms::averaged;
  const bool real_data = !spectrum.is_isotropic() && bins.count > 1;
  const bool loud = power > loud_power_per_pulsar * static_cast<double>(spectrum.pulsars().size());
  const double maximised_starts = real_data ? real_data_starts.at(size)
                                  : loud    ? loud_starts.at(size)
                                            : starts;
  const double usual_starts =
      (averaged ? averaged_starts : maximised_starts) * std::pow(starts_growth, rugged);
  const double effort = settings.particles > 0
                            ? static_cast<double>(settings.particles) / usual_starts
                            : settings.effort;
  const double maximised_neighbours = real_data ? real_data_neighbours : neighbours;
  const double seeded = (averaged ? averaged_neighbours : maximised_neighbours) * rugged * effort;
  return {.starts = whole_blocks(usual_starts * effort),
          .fewest_starts = whole_blocks(block_size * effort),
          .neighbours = seeded > 0 ? whole_blocks(seeded) : 0,
          .basins = whole_blocks(remembered_basins.at(size) * std::sqrt(effort)),
          .first_steps = static_cast<int>(std::lround(first_steps.at(size))),
          .survival = first_survival.at(size),
          .gain_margin =
              (averaged ? averaged_gain_margin : gain_margin.at(size)) * std::pow(effort, 0.25),
          .fixed_generations = settings.iterations > 0 ? settings.iterations
                               : averaged              ? averaged_generations
                                                       : 0,
          .effort = effort};
}

double silencing_share(std::size_t pulsars) {
  return tuning::starts::silencing_share.at(std::min(ruggedness(pulsars), 1.0));
}

}  // namespace cwswarm

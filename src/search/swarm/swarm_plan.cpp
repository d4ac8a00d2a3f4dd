#include "search/swarm/swarm_plan.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/particles.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// 0 up to a small array and 1 for a large one, from which it goes on rising.
double ruggedness(std::size_t pulsars) {
  using namespace tuning::swarm;
  return std::max(0.0, std::log(static_cast<double>(pulsars) / small_array) /
                           std::log(large_array / small_array));
}

bool is_loud(const Spectrum& spectrum, double power) {
  return power >
         tuning::full::loud_power_per_pulsar * static_cast<double>(spectrum.pulsars().size());
}

std::size_t marginal_generations(const Spectrum& spectrum, double power) {
  using namespace tuning::marginal;
  return is_loud(spectrum, power) ? loud_generations : generations;
}

double marginal_starts(std::size_t pulsars) {
  using namespace tuning::marginal;
  return starts * std::pow(starts_growth, ruggedness(pulsars)) *
         std::clamp(tuning::swarm::small_array / static_cast<double>(pulsars), 1.0,
                    most_starts_for_few);
}

double full_starts(const Spectrum& spectrum, BinRange bins, double power) {
  using namespace tuning::full;
  const std::size_t pulsars = spectrum.pulsars().size();
  const double size = std::min(ruggedness(pulsars), 1.0);
  const bool real_data = !spectrum.is_isotropic() && bins.count > 1;
  const double usual = real_data ? real_data_starts.at(size) : starts;
  return std::max(usual, is_loud(spectrum, power) ? loud_starts.at(size) : starts) *
         (size > 0 ? sifted_starts : 1) * std::pow(starts_growth, ruggedness(pulsars));
}

}  // namespace

SwarmPlan swarm_plan(PulsarTerms terms, const Spectrum& spectrum, BinRange bins, double power,
                     const SearcherSettings& settings) {
  const double rugged = ruggedness(spectrum.pulsars().size());
  const double size = std::min(rugged, 1.0);
  const bool averaged = terms == PulsarTerms::averaged;
  const double growth = std::pow(tuning::full::growth_beyond_large, rugged - size);
  const double usual_starts = averaged ? marginal_starts(spectrum.pulsars().size())
                                       : growth * full_starts(spectrum, bins, power);
  const double effort = settings.particles > 0
                            ? static_cast<double>(settings.particles) / usual_starts
                            : settings.effort;
  const double neighbours =
      averaged ? tuning::marginal::neighbours * (1 + rugged) : tuning::full::neighbours * rugged;
  return {.starts = whole_blocks(usual_starts * effort),
          .fewest_starts = whole_blocks(block_size * effort),
          .neighbours = neighbours > 0 ? whole_blocks(neighbours * effort) : 0,
          .basins = whole_blocks(tuning::swarm::remembered_basins.at(size) * std::sqrt(effort)),
          .fixed_generations = settings.iterations > 0 ? settings.iterations
                               : averaged              ? marginal_generations(spectrum, power)
                                                       : 0,
          .size = size,
          .effort = effort,
          .caution = std::pow(effort, 0.25) *
                     (averaged ? 1 : std::pow(tuning::full::caution_beyond_large, rugged - size))};
}

double silencing_share(std::size_t pulsars) {
  return tuning::starts::silencing_share.at(std::min(ruggedness(pulsars), 1.0));
}

}  // namespace cwswarm

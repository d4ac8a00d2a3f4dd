#include "likelihood/coherent.hpp"
#include "search/candidate.hpp"
#include "search/searcher.hpp"
#include "search/swarm/sky_starts.hpp"

namespace cwswarm {

std::vector<double> sky_profile(Statistic statistic, Spectrum& spectrum, std::size_t bin,
                                std::span<const SkyPosition> positions) {
  const double power = incoherent_power(slice_at(spectrum, bin));
  std::vector<double> values(positions.size(), power);
  if (statistic == Statistic::fp) return values;

  constexpr std::size_t pool_blocks = 64;
  constexpr std::size_t blocks_per_position = 4;
  SkyStarts starts(pool_blocks);
  Swarm swarm;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    if (statistic == Statistic::earth) {
      values[i] = coherent_candidate(spectrum, bin, positions[i], {}).value;
      continue;
    }
    Fitter fitter(spectrum.pulsars(), {.fixed_position = positions[i]});
    fitter.start(statistic, spectrum, power);
    RandomStream random({}, Purpose::search, i);
    swarm.clear();
    for (std::size_t b = 0; b < blocks_per_position; ++b) {
      starts.add_block(swarm, fitter.table().slot_of(bin), random);
    }
    guess_amplitudes(fitter.problem(), swarm.blocks());
    if (statistic == Statistic::marginal) fit_earth_term(fitter.problem(), swarm.blocks().first(1));
    fitter.descend(swarm, 5);
    fitter.keep_promising(swarm, block_size);
    fitter.descend(swarm, 16);
    fitter.keep_best(swarm, 1);
    values[i] = fitter.value(swarm, 0);
  }
  return values;
}

}  // namespace cwswarm

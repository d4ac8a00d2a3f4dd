#include "search/steady_search.hpp"

#include "likelihood/coherent.hpp"
#include "search/pso/pso.hpp"
#include "search/tuning.hpp"

namespace cwswarm {

SteadySearch::SteadySearch(Spectrum& spectrum, const SearcherSettings& settings)
    : settings_(settings), fitter_(spectrum.pulsars(), settings), sky_(spectrum, settings) {}

SteadySearch& SteadySearch::with_swarm(Spectrum& array) {
  if (!swarm_) swarm_.emplace(array, settings_);
  return *this;
}

SteadySearch& SteadySearch::with_sky_grid(Spectrum& array) {
  if (!earth_) earth_.emplace(array, settings_, sky_);
  return *this;
}

void SteadySearch::start(PulsarTerms terms, Spectrum& spectrum, const BinBounds& bounds,
                         std::size_t run) {
  fitter_.start(terms, spectrum, bounds[bounds.highest_bin()]);
  // Only the paper's transform finds the power without transforming each pulsar.
  if (bounds.is_swept() && !spectrum.is_isotropic()) fitter_.table().use_sweep();
  sky_.start_run(run);
}

TrialWave SteadySearch::by_swarm(PulsarTerms terms, Spectrum& spectrum, const BinBounds& bounds,
                                 std::size_t run, RandomStream& random) {
  start(terms, spectrum, bounds, run);
  with_swarm(spectrum);
  const Scored best =
      terms == PulsarTerms::averaged
          ? MarginalSearch(settings_, *swarm_, sky_).run(fitter_, spectrum, bounds, random)
          : FullSearch(settings_, *swarm_).run(fitter_, spectrum, bounds, random);
  return fitter_.trial_wave(best.particle);
}

TrialWave SteadySearch::by_sky_grid(Spectrum& spectrum, const BinBounds& bounds, std::size_t run) {
  start(PulsarTerms::left_out, spectrum, bounds, run);
  with_sky_grid(spectrum);
  return fitter_.trial_wave(earth_->run(fitter_, spectrum.grid(), bounds).particle);
}

Candidate SteadySearch::by_pso(PulsarTerms terms, Spectrum& spectrum, const BinBounds& bounds,
                               RandomStream& random) {
  fitter_.start(terms, spectrum, bounds[bounds.highest_bin()]);
  return paper_pso(fitter_, spectrum, bounds.bins(), settings_, random);
}

std::vector<double> swarm_sky_profile(PulsarTerms terms, Spectrum& spectrum, std::size_t bin,
                                      std::span<const SkyPosition> positions) {
  const double power = incoherent_power(slice_at(spectrum, bin));
  std::vector<double> values(positions.size());
  SkyStarts starts(tuning::profile::pool_blocks);
  Swarm swarm;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    Fitter fitter(spectrum.pulsars(), {.fixed_position = positions[i]});
    fitter.start(terms, spectrum, power);
    RandomStream random({}, Purpose::search, i);
    swarm.clear();
    for (std::size_t b = 0; b < tuning::profile::blocks_per_position; ++b) {
      starts.add_block(swarm, fitter.table().row_of(bin), random);
    }
    guess_amplitudes(fitter.problem(), swarm.blocks());
    if (terms == PulsarTerms::averaged) fit_earth_term(fitter.problem(), swarm.blocks().first(1));
    fitter.descend(swarm, tuning::profile::first_steps);
    fitter.keep_promising(swarm, block_size);
    fitter.descend(swarm, tuning::profile::last_steps);
    fitter.keep_best(swarm, 1);
    values[i] = fitter.value(swarm, 0);
  }
  return values;
}

}  // namespace cwswarm

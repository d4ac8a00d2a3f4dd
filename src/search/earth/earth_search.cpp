#include "search/earth/earth_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/frequency_polish.hpp"
#include "search/frequency_reach.hpp"
#include "search/particle_moves.hpp"
#include "search/sky/sky_spread.hpp"
#include "search/tuning.hpp"

namespace cwswarm {

EarthSearch::EarthSearch(Spectrum& spectrum, const SearcherSettings& settings, SkyGrid& sky)
    : sky_(sky),
      reach_(warm_start_reach(spectrum)),
      most_refined_(settings.particles > 0
                        ? settings.particles
                        : static_cast<std::size_t>(
                              std::max(1.0, tuning::earth::most_refined * settings.effort))),
      coarse_scan_share_(tuning::earth::coarse_scan_share /
                         std::sqrt(std::max(settings.effort, 1.0))) {}

Scored EarthSearch::run(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  if (fitter.fixed_sky()) return search_fixed_position(fitter, grid, bounds);
  contenders_.clear();
  best_on_grid_ = 0;
  scan_bin(fitter, fitter.table().row_of(bounds.highest_bin()));
  choose_bins(grid, bounds);
  scan_coarsely(fitter, grid);
  for (const CoarseScan& coarse_scan : coarse_scans_) {
    if (coarse_scan.value < coarse_scan_share_ * best_on_grid_) break;
    if (coarse_scan.bound >= best_on_grid_) scan_bin(fitter, coarse_scan.table_row);
  }
  return refine(fitter, grid, bounds);
}

void EarthSearch::choose_bins(const FrequencyGrid& grid, const BinBounds& bounds) {
  choose_coarse_bins(grid, bounds, reach_, best_on_grid_, coarse_bins_);
  // The highest bounds go first, because they are the likeliest to rule out the others.
  const double high = (best_on_grid_ + bounds[bounds.highest_bin()]) / 2;
  std::partition(coarse_bins_.begin(), coarse_bins_.end(),
                 [&](const CoarseBin& coarse) { return coarse.bound > high; });
}

/// Ranks the bins that are not yet ruled out by a coarse scan of the sky.
void EarthSearch::scan_coarsely(Fitter& fitter, const FrequencyGrid& grid) {
  const std::size_t stride = sweep_stride(grid, coarse_bins_.size(), grid.coarse_stride());
  coarse_scans_.clear();
  for (const CoarseBin& coarse : coarse_bins_) {
    if (coarse.bound <= best_on_grid_ || fitter.table().holds(coarse.bin)) continue;
    const std::int32_t table_row = load_coarse_bin(fitter.table(), grid, coarse.bin, stride);
    const double value = sky_.coarse_scan(fitter, table_row);
    if (value >= coarse_scan_share_ * best_on_grid_)
      coarse_scans_.push_back({value, coarse.bound, table_row});
    best_on_grid_ = std::max(best_on_grid_, value);
  }
  std::sort(coarse_scans_.begin(), coarse_scans_.end(),
            [](const CoarseScan& a, const CoarseScan& b) {
              return std::pair(a.value, a.table_row) > std::pair(b.value, b.table_row);
            });
}

void EarthSearch::scan_bin(Fitter& fitter, std::int32_t table_row) {
  const double largest = sky_.scan(fitter, table_row);
  best_on_grid_ = std::max(best_on_grid_, largest);
  const double level = tuning::earth::grid_share * best_on_grid_;
  if (largest >= level) sky_.add_hilltops(level, contenders_);
}

Scored EarthSearch::refine(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  std::erase_if(contenders_, [&](const SkyGrid::Point& point) {
    return point.value < tuning::earth::grid_share * best_on_grid_;
  });
  keep_highest(contenders_, most_refined_);
  swarm_.clear();
  for (const SkyGrid::Point& point : contenders_) {
    Particle particle = point.particle();
    particle.fields[Particle::damping] = tuning::descent::near_maximum_damping;
    swarm_.add(particle);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.descend(swarm_, tuning::earth::steps);
  best_basins_.reset(std::max<std::size_t>(1, most_refined_ / 4));
  best_basins_.admit(fitter, swarm_);
  probe_around_leaders(fitter);

  swarm_.clear();
  swarm_.add(best_basins_.best().particle);
  for (const Scored& member : best_basins_.members()) {
    if (member.value < tuning::earth::coarse_bin_share * best_basins_.best().value) break;
    add_warm_starts(fitter, bounds, member.particle,
                    bins_around(fitter, bounds, member.particle, grid.coarse_stride() / 2),
                    best_basins_.best().value, swarm_);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  return polish(fitter, bounds, swarm_);
}

/// Close to a weak pulsar its pattern takes every value while the others hardly change. That makes
/// maxima which are a per cent apart in height, and too alike for the grid to hold each one.
void EarthSearch::probe_around_leaders(Fitter& fitter) {
  const std::vector<Scored>& members = best_basins_.members();
  std::size_t leaders = 1;
  while (leaders < std::min(members.size(), tuning::earth::most_leaders) &&
         members[leaders].value > tuning::earth::leading_share * members[0].value)
    ++leaders;
  const std::size_t probes = whole_blocks(static_cast<double>(most_refined_) / 4);
  swarm_.clear();
  for (std::size_t i = 0; i < probes; ++i) {
    const Particle& leader = members[i % leaders].particle;
    const auto [unused, outward, around] = even_sequence(i);
    const bool by_pulsar = 2 * i < probes;
    const double distance_rad =
        by_pulsar ? 0.015 * std::pow(5, outward) : 0.05 * std::pow(10, outward);
    Particle probe = moved_beside(
        leader, by_pulsar ? fitter.nearest_pulsar(direction_of(leader)) : direction_of(leader),
        std::polar(distance_rad, two_pi * around));
    probe.fields[Particle::damping] = tuning::descent::near_maximum_damping;
    swarm_.add(probe);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.descend(swarm_, tuning::earth::steps);
  // More would crowd the other frequencies out of the best basins.
  fitter.keep_best(swarm_, probes / 8);
  best_basins_.admit(fitter, swarm_);
}

/// At one position the fit is linear, so every bin that may win gets its exact maximum.
Scored EarthSearch::search_fixed_position(Fitter& fitter, const FrequencyGrid& grid,
                                          const BinBounds& bounds) {
  swarm_.clear();
  swarm_.add(in_row(particle_at_pole(), fitter.table().row_of(bounds.highest_bin())));
  fit_earth_term(fitter.problem(), swarm_.blocks());
  const double level = fitter.value(swarm_, 0);
  const std::size_t stride = bounds.stride_above(grid, level);
  for (std::size_t bin = bounds.bins().first; bin < bounds.bins().end(); ++bin) {
    if (bounds[bin] > level)
      swarm_.add(in_row(particle_at_pole(), fitter.table().row_of(bin, stride)));
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.keep_best(swarm_, 1);
  return fitter.scored(swarm_, 0);
}

}  // namespace cwswarm

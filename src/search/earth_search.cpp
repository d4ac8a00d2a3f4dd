#include "search/earth_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/frequency_polish.hpp"
#include "search/sky_starts.hpp"
#include "search/tune.hpp"

namespace cwswarm {

EarthSearch::EarthSearch(Spectrum& spectrum, const SearchSettings& settings)
    : mismatch_(TUNE(MIS, 0.15) / std::sqrt(std::max(settings.effort, 0.1))),
      most_refined_(settings.particles > 0 ? settings.particles : static_cast<std::size_t>(std::max(1.0, TUNE(EREF, 128) * settings.effort))) {
  const FrequencyGrid& grid = spectrum.grid();
  for (std::size_t first = 0; first < grid.count;) {
    const std::size_t octave = std::max(grid.first_multiple + first, grid.oversample);
    const std::size_t count = spectrum.is_round() ? grid.count : std::min(octave, grid.count - first);
    zones_.push_back({first, typical_sensitivities(spectrum, {first, count})});
    first += count;
  }
}

const SkyCover& EarthSearch::cover_for(const Spectrum& spectrum, std::size_t bin) {
  Zone& zone = *std::find_if(zones_.rbegin(), zones_.rend(), [&](const Zone& z) { return z.first_bin <= bin; });
  if (!zone.cover) zone.cover = cover_sky(spectrum.pulsars(), zone.sensitivities, mismatch_);
  return *zone.cover;
}

Scored EarthSearch::run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds) {
  const FrequencyGrid& grid = spectrum.grid();
  if (fitter.fixed_sky()) return search_fixed_position(fitter, grid, bounds);
  contenders_.clear();
  best_on_grid_ = 0;
  const std::size_t top = bounds.highest_bin();
  scan_bin(fitter, cover_for(spectrum, top), fitter.table().slot_of(top));

  choose_bins(grid, bounds);
  const std::size_t stride = grid.coarse_stride();
  const bool sweep = worth_sweeping(grid, coarse_bins_.size(), stride);
  for (const std::size_t bin : coarse_bins_) {
    const BinRange served = {bin - std::min(stride / 2, bin - bounds.bins().first), stride + 1};
    double bound = 0;
    for (std::size_t b = served.first; b < std::min(served.end(), bounds.bins().end()); ++b) bound = std::max(bound, bounds[b]);
    if (bound <= best_on_grid_ || bin == top) continue;
    const bool on_grid = (grid.first_multiple + bin) % stride == 0;
    scan_bin(fitter, cover_for(spectrum, bin), fitter.table().slot_of(bin, sweep && on_grid ? stride : 0));
  }
  return refine(fitter, grid, bounds);
}

/// The bins of the coarse grid that serve an open bin, and the ends of the range, highest first.
void EarthSearch::choose_bins(const FrequencyGrid& grid, const BinBounds& bounds) {
  const std::size_t stride = grid.coarse_stride();
  const BinRange bins = bounds.bins();
  coarse_bins_.clear();
  for (std::size_t bin = bins.first; bin < bins.end(); ++bin) {
    if (bounds[bin] <= best_on_grid_) continue;
    const std::size_t nearest = (grid.first_multiple + bin + stride / 2) / stride * stride;
    const std::size_t coarse = std::clamp(nearest, grid.first_multiple + bins.first, grid.first_multiple + bins.end() - 1) - grid.first_multiple;
    if (coarse_bins_.empty() || coarse_bins_.back() != coarse) coarse_bins_.push_back(coarse);
  }
  std::sort(coarse_bins_.begin(), coarse_bins_.end(), [&](std::size_t a, std::size_t b) {
    return bounds[a] > bounds[b] || (bounds[a] == bounds[b] && a < b);
  });
}

void EarthSearch::scan_bin(Fitter& fitter, const SkyCover& cover, std::int32_t slot) {
  const SliceTable& table = fitter.table();
  values_.resize(cover.particles.size());
  float largest = 0;
  if (fitter.round()) {
    largest = project_on_bases(cover.bases, table.data(slot), values_);
  } else {
    swarm_.clear();
    for (const ParticleBlock& block : cover.particles.blocks()) swarm_.add_block(block, slot);
    fit_earth_term(fitter.problem(), swarm_.blocks());
    for (std::size_t i = 0; i < values_.size(); ++i) {
      values_[i] = static_cast<float>(fitter.value(swarm_, i) / table.unscaled(1));
      largest = std::max(largest, values_[i]);
    }
  }
  best_on_grid_ = std::max(best_on_grid_, table.unscaled(largest));
  const double level = TUNE(ELEV, 0.8) * best_on_grid_;
  if (table.unscaled(largest) < level) return;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const double value = table.unscaled(values_[i]);
    if (value >= level) contenders_.push_back({value, slot, &cover, i});
  }
}

Scored EarthSearch::refine(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  std::erase_if(contenders_, [&](const GridPoint& point) { return point.value < TUNE(ELEV, 0.8) * best_on_grid_; });
  std::stable_sort(contenders_.begin(), contenders_.end(), [](const GridPoint& a, const GridPoint& b) { return a.value > b.value; });
  contenders_.resize(std::min(contenders_.size(), most_refined_));
  swarm_.clear();
  for (const GridPoint& point : contenders_) {
    Particle particle = point.cover->particles[point.position];
    particle.slot = point.slot;
    particle.fields[Particle::damping] = TUNE(EDAMP, 0.01);
    swarm_.add(particle);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.descend(swarm_, TUNE(E1, 4));
  elite_.reset(std::max<std::size_t>(1, most_refined_ / 8), 0);
  elite_.admit(fitter, swarm_);

  swarm_.clear();
  swarm_.add(elite_.best().particle);
  for (const Elite::Member& member : elite_.members()) {
    if (member.value < TUNE(ELEV2, 0.9) * elite_.best().value) break;
    add_warm_starts(fitter, bounds, member.particle, bins_around(fitter, bounds, member.particle, grid.coarse_stride() / 2), elite_.best().value, swarm_);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.descend(swarm_, TUNE(E2, 2));
  return polish(fitter, bounds, swarm_);
}

/// At one position the fit is linear, so every open bin gets its exact maximum.
Scored EarthSearch::search_fixed_position(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  Particle particle = Fitter::fixed_particle();
  particle.slot = fitter.table().slot_of(bounds.highest_bin());
  swarm_.clear();
  swarm_.add(particle);
  fit_earth_term(fitter.problem(), swarm_.blocks());
  const double level = fitter.value(swarm_, 0);
  const std::size_t stride = worth_sweeping(grid, bounds.count_above(level), 1) ? 1 : 0;
  for (std::size_t bin = bounds.bins().first; bin < bounds.bins().end(); ++bin) {
    if (bounds[bin] <= level) continue;
    particle.slot = fitter.table().slot_of(bin, stride);
    swarm_.add(particle);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.keep_best(swarm_, 1);
  return fitter.scored(swarm_, 0);
}

}  // namespace cwswarm

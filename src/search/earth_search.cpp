#include "search/earth_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/frequency_polish.hpp"
#include "search/frequency_reach.hpp"
#include "search/particle_moves.hpp"
#include "search/sky_spread.hpp"

namespace cwswarm {
namespace {

/// What a maximum keeps at the nearest point of the grid, and in the nearest coarse bin.
constexpr double grid_share = 0.8;
constexpr double coarse_bin_share = 0.92;

}  // namespace

EarthSearch::EarthSearch(Spectrum& spectrum, const SearchSettings& settings)
    :  // Few pulsars make the grid cheap, and their broad maxima hard to tell apart.
      mismatch_(std::min(0.15, 0.0125 * static_cast<double>(spectrum.pulsars().size())) /
                std::sqrt(std::max(settings.effort, 0.1))),
      reach_(warm_start_reach(spectrum)),
      most_refined_(settings.particles > 0
                        ? settings.particles
                        : static_cast<std::size_t>(std::max(1.0, 128 * settings.effort))) {
  const FrequencyGrid& grid = spectrum.grid();
  for (std::size_t first = 0; first < grid.count;) {
    const std::size_t width = 2 * std::max(grid.first_multiple + first, grid.oversample);
    const std::size_t count =
        spectrum.is_round() ? grid.count : std::min(width, grid.count - first);
    zones_.push_back({first, typical_sensitivities(spectrum, {first, count})});
    first += count;
  }
}

const SkyCover& EarthSearch::cover_for(const Spectrum& spectrum, std::size_t bin, std::size_t run) {
  Zone& zone = *std::find_if(zones_.rbegin(), zones_.rend(),
                             [&](const Zone& z) { return z.first_bin <= bin; });
  if (!zone.cover_by_run.contains(run)) {
    zone.cover_by_run.emplace(run,
                              cover_sky(spectrum.pulsars(), zone.sensitivities, mismatch_, run));
  }
  return zone.cover_by_run.at(run);
}

Scored EarthSearch::run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds,
                        std::size_t run) {
  const FrequencyGrid& grid = spectrum.grid();
  if (fitter.fixed_sky()) return search_fixed_position(fitter, grid, bounds);
  contenders_.clear();
  best_on_grid_ = 0;
  const std::size_t top = bounds.highest_bin();
  scan_bin(fitter, cover_for(spectrum, top, run), fitter.table().slot_of(top));

  choose_bins(grid, bounds);
  const std::size_t stride = grid.coarse_stride();
  const bool sweep = worth_sweeping(grid, coarse_bins_.size(), stride);
  for (const CoarseBin& coarse : coarse_bins_) {
    if (coarse.bound <= best_on_grid_) break;
    if (fitter.table().holds(coarse.bin)) continue;
    const bool on_grid = (grid.first_multiple + coarse.bin) % stride == 0;
    scan_bin(fitter, cover_for(spectrum, coarse.bin, run),
             fitter.table().slot_of(coarse.bin, sweep && on_grid ? stride : 0));
  }
  return refine(fitter, grid, bounds);
}

/// The bins of the coarse grid that stand for an open bin, highest bound first. At the ends of the
/// range its first and last bins stand in for those outside it. Where the metrics change
/// fast, each bin stands for itself.
void EarthSearch::choose_bins(const FrequencyGrid& grid, const BinBounds& bounds) {
  const std::size_t stride = grid.coarse_stride();
  const BinRange bins = bounds.bins();
  coarse_bins_.clear();
  std::size_t count = stride - (grid.first_multiple + bins.first + stride / 2) % stride;
  for (std::size_t first = bins.first; first < bins.end(); first += count, count = stride) {
    double bound = 0;
    for (std::size_t bin = first; bin < std::min(first + count, bins.end()); ++bin) {
      bound = std::max(bound, bounds[bin]);
      if (reach_[bin] < stride / 2 && bounds[bin] > best_on_grid_)
        coarse_bins_.push_back({bounds[bin], bin});
    }
    const std::size_t centre = std::max(first + count + stride / 2, bins.first + stride) - stride;
    if (bound > best_on_grid_) coarse_bins_.push_back({bound, std::min(centre, bins.end() - 1)});
  }
  std::stable_sort(coarse_bins_.begin(), coarse_bins_.end(),
                   [](const CoarseBin& a, const CoarseBin& b) { return a.bound > b.bound; });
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
  const double level = grid_share * best_on_grid_;
  if (table.unscaled(largest) < level) return;
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const double value = table.unscaled(values_[i]);
    if (value < level) continue;
    // Points far down a slope would only crowd out the tops of other hills.
    int higher = 0;
    for (const std::uint32_t other : cover.neighbours[i])
      higher += values_[other] > values_[i] ? 1 : 0;
    if (higher <= 2) contenders_.push_back({value, slot, &cover, i});
  }
}

Scored EarthSearch::refine(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  std::erase_if(contenders_,
                [&](const GridPoint& point) { return point.value < grid_share * best_on_grid_; });
  std::stable_sort(contenders_.begin(), contenders_.end(),
                   [](const GridPoint& a, const GridPoint& b) { return a.value > b.value; });
  contenders_.resize(std::min(contenders_.size(), most_refined_));
  swarm_.clear();
  for (const GridPoint& point : contenders_) {
    Particle particle = point.cover->particles[point.position];
    particle.slot = point.slot;
    particle.fields[Particle::damping] = 1e-3F;
    swarm_.add(particle);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.descend(swarm_, 5);
  elite_.reset(std::max<std::size_t>(1, most_refined_ / 8));
  elite_.admit(fitter, swarm_);

  swarm_.clear();
  swarm_.add(elite_.best().particle);
  for (const Scored& member : elite_.members()) {
    if (member.value < coarse_bin_share * elite_.best().value) break;
    add_warm_starts(fitter, bounds, member.particle,
                    bins_around(fitter, bounds, member.particle, grid.coarse_stride() / 2),
                    elite_.best().value, swarm_);
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
  fitter.descend(swarm_, 1);
  return polish(fitter, bounds, swarm_);
}

/// At one position the fit is linear, so every open bin gets its exact maximum.
Scored EarthSearch::search_fixed_position(Fitter& fitter, const FrequencyGrid& grid,
                                          const BinBounds& bounds) {
  Particle particle = particle_at_pole();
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

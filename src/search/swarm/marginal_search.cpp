#include "search/swarm/marginal_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// A bound on the statistic in a coarse bin and the bins that it stands for.
double bound_around(Fitter& fitter, std::int32_t table_row) {
  const SliceTable& table = fitter.table();
  return (fitter.isotropic() ? marginal_bound(table.data(table_row)) : table.power(table_row)) /
         tuning::marginal::coarse_bin_share;
}

BinRange bins_around_coarse(std::size_t bin, const FrequencyGrid& grid, const BinBounds& bounds) {
  return bounds.bins().around(bin, grid.coarse_stride() / 2);
}

}  // namespace

Scored MarginalSearch::run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds,
                           RandomStream& random) {
  using namespace tuning::marginal;
  const std::size_t top = bounds.highest_bin();
  plan_ = swarm_plan(fitter.terms(), spectrum, bounds.bins(), bounds[top], settings_);
  swarm_.start(fitter, plan_, random);
  const FrequencyGrid& grid = spectrum.grid();
  chosen_.assign(
      1, &swarm_.peak_at(fitter.table().row_of(top), {top, bins_around_coarse(top, grid, bounds)}));
  start_from_earth_term(fitter, plan_.fewest_starts, Scan::whole);
  swarm_.evolve(stages);
  explore(fitter, FirstAmplitudes::guessed);
  scout_band(fitter, grid, bounds);

  choose_peaks(fitter, 0);
  std::erase(chosen_, &swarm_.explored_peaks().front());
  start_from_earth_term(fitter, plan_.fewest_starts / 2, Scan::whole);
  swarm_.evolve(stages);
  for (std::size_t generation = 0; generation < plan_.fixed_generations; ++generation) {
    choose_peaks(fitter, generation + 1);
    if (chosen_.empty()) break;
    // Each way to start finds basins that the other misses.
    const bool as_earth_term = generation % 2 == 1 && !fitter.fixed_sky();
    explore(fitter, as_earth_term ? FirstAmplitudes::of_earth_term : FirstAmplitudes::guessed);
    if (!fitter.fixed_sky()) explore_neighbours(random);
  }
  return swarm_.finish(bounds, grid, [&](const Scored& from, std::size_t /*bin*/, double cycles) {
    const double level = swarm_.level_to_beat();
    const double gain = std::min(gain_in_own_bin + gain_per_cycle * cycles, most_gain);
    return from.value + gain * plan_.caution * std::abs(level) > level;
  });
}

/// A loud source rules out all bins but those of its own peak.
bool MarginalSearch::top_peak_serves(BinRange bins, const BinBounds& bounds) const {
  const BinRange served = swarm_.explored_peaks().front().peak.bins;
  for (std::size_t bin = bins.first; bin < bins.end(); ++bin) {
    if (bounds[bin] > swarm_.level_to_beat() && (bin < served.first || bin >= served.end()))
      return false;
  }
  return true;
}

void MarginalSearch::scout_band(Fitter& fitter, const FrequencyGrid& grid,
                                const BinBounds& bounds) {
  using namespace tuning::marginal;
  choose_coarse_bins(grid, bounds, swarm_.reach(), swarm_.level_to_beat(), coarse_bins_);
  // The highest bounds go first, because they are the likeliest to rule out the others.
  std::sort(coarse_bins_.begin(), coarse_bins_.end(), [](const CoarseBin& a, const CoarseBin& b) {
    return std::pair(a.bound, a.bin) > std::pair(b.bound, b.bin);
  });
  const std::size_t count = coarse_bins_.size();
  const std::size_t stride = sweep_stride(grid, count, grid.coarse_stride());
  const auto each = static_cast<std::size_t>(std::ceil(scouts * std::sqrt(plan_.effort)));
  for (std::size_t first = 0, batch = first_batch; first < count;
       first += batch, batch *= batch_growth) {
    const double level = swarm_.level_to_beat();
    chosen_.clear();
    for (const auto [bound, bin] :
         std::span(coarse_bins_).subspan(first, std::min(batch, count - first))) {
      if (bound <= level || fitter.table().holds(bin)) continue;
      const Peak peak{bin, bins_around_coarse(bin, grid, bounds)};
      if (top_peak_serves(peak.bins, bounds)) continue;
      const std::int32_t table_row = load_coarse_bin(fitter.table(), grid, bin, stride);
      if (!fitter.isotropic() || bound_around(fitter, table_row) > level)
        chosen_.push_back(&swarm_.peak_at(table_row, peak));
    }
    start_from_earth_term(fitter, each, Scan::coarse);
    swarm_.evolve(scout_stages);
  }
}

void MarginalSearch::choose_peaks(Fitter& fitter, std::size_t round) {
  using tuning::marginal::hopes;
  const auto [share_of_best, share_of_gap] = hopes.at(std::min(round, hopes.size() - 1));
  const double best = swarm_.best_basins().best().value;
  chosen_.clear();
  for (ExploredPeak& explored : swarm_.explored_peaks()) {
    const double shortfall = (best - explored.leader.value) / plan_.caution;
    if (shortfall > share_of_best * std::abs(best)) continue;
    const double gap = bound_around(fitter, explored.table_row) - explored.leader.value;
    const double off_grid =
        (1 - tuning::marginal::coarse_bin_share) * std::abs(explored.leader.value);
    if (shortfall <= off_grid + share_of_gap * (gap - off_grid)) chosen_.push_back(&explored);
  }
}

void MarginalSearch::start_from_earth_term(Fitter& fitter, std::size_t each, Scan scan) {
  Swarm& particles = swarm_.new_particles();
  for (const ExploredPeak* explored : chosen_) {
    if (fitter.fixed_sky()) {
      particles.add(in_row(particle_at_pole(), explored->table_row));
      continue;
    }
    const double largest = scan == Scan::whole ? sky_.scan(fitter, explored->table_row)
                                               : sky_.coarse_scan(fitter, explored->table_row);
    const double level = largest - tuning::marginal::earth_term_shortfall * std::abs(largest);
    points_.clear();
    scan == Scan::whole ? sky_.add_hilltops(level, points_) : sky_.add_outline(level, points_);
    keep_highest(points_, each);
    for (const SkyGrid::Point& point : points_) particles.add(point.particle());
  }
  fit_earth_term(fitter.problem(), particles.blocks());
}

void MarginalSearch::explore(Fitter& fitter, FirstAmplitudes amplitudes) {
  using namespace tuning::marginal;
  const std::span<ParticleBlock> blocks =
      swarm_.random_particles(chosen_, swarm_.starts_for_each_of(chosen_.size())).blocks();
  const bool guessed = amplitudes == FirstAmplitudes::guessed;
  guessed ? guess_amplitudes(fitter.problem(), blocks) : fit_earth_term(fitter.problem(), blocks);
  swarm_.evolve(guessed && chosen_.size() == 1 ? lone_stages : stages);
}

void MarginalSearch::explore_neighbours(RandomStream& random) {
  swarm_.seed_neighbours([&](const Particle& parent) {
    return displaced(parent, tuning::marginal::neighbour_step_rad, random);
  });
  swarm_.evolve(tuning::marginal::neighbour_stages);
}

}  // namespace cwswarm

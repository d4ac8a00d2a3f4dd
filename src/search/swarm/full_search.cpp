#include "search/swarm/full_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// A chi-square whose root has fallen by `fall`, but not below zero. The root of the best
/// chi-square scatters by about the same amount whatever the number of pulsars.
double lowered(double chi_square, double fall) {
  const double root = std::max(std::sqrt(std::max(chi_square, 0.0)) - fall, 0.0);
  return root * root;
}

/// What the best fit leaves of each pulsar in noise, or less if the data are quieter than that.
double usual_chi_square(const SliceTable& table, std::int32_t table_row) {
  using namespace tuning::full;
  std::vector<float> powers;
  for (const PulsarDatum& datum : table.data(table_row)) powers.push_back(datum.power());
  const auto median = powers.begin() + std::ssize(powers) / 2;
  std::nth_element(powers.begin(), median, powers.end());
  return std::max(0.0, 1 - fitted_power / std::sqrt(powers.size())) *
         std::min(1.0, table.unscaled(*median) / usual_median_power);
}

}  // namespace

Scored FullSearch::run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds,
                       RandomStream& random) {
  const std::size_t top = bounds.highest_bin();
  const std::int32_t top_row = fitter.table().row_of(top);
  plan_ = swarm_plan(fitter.terms(), spectrum, bounds.bins(), bounds[top], settings_);
  usual_chi_square_ = usual_chi_square(fitter.table(), top_row);
  swarm_.start(fitter, plan_, random);
  chosen_.assign(1, &swarm_.peak_at(top_row, {top, {top, 1}}));
  explore(fitter, plan_.starts, fresh_stages());
  survey_lesser_peaks(fitter, spectrum.grid(), bounds);

  for (std::size_t generation = 0;; ++generation) {
    chosen_.clear();
    for (ExploredPeak& explored : swarm_.explored_peaks()) {
      if (may_win(explored, bounds)) chosen_.push_back(&explored);
    }
    if (chosen_.empty()) break;
    // The peaks are in order of their bounds.
    const double gap = bounds[chosen_.front()->peak.anchor] - swarm_.best_basins().best().value;
    if (!worth_another(generation, gap, fitter.isotropic())) break;
    explore(fitter, swarm_.starts_for_each_of(chosen_.size()), fresh_stages());
    // These evolve apart from the fresh starts, which they would crowd out by starting higher.
    swarm_.seed_neighbours(
        [&](const Particle& parent) { return neighbour_of(parent, fitter.fixed_sky(), random); });
    swarm_.evolve(tuning::full::neighbour_stages, usual_chi_square_);
  }
  if (!fitter.fixed_sky()) explore_opposites(random);
  return finish(fitter, spectrum.grid(), bounds);
}

/// No peak of a large array is fitted much better than its highest, or than is usual in noise. But
/// a flat metric leaves a pulsar almost no chi-square, so there only the bound itself counts.
void FullSearch::survey_lesser_peaks(Fitter& fitter, const FrequencyGrid& grid,
                                     const BinBounds& bounds) {
  const double level = swarm_.level_to_beat();
  const auto pulsars = static_cast<double>(fitter.problem().pulsars.size());
  const double chi_square =
      std::min(pulsars * usual_chi_square_, bounds[bounds.highest_bin()] - level);
  const double hopeful =
      level + lowered(chi_square, tuning::full::fall_between_peaks * plan_.caution);
  find_peaks(bounds, fitter.isotropic() ? hopeful : level, swarm_.reach(), peaks_);
  const std::size_t stride = sweep_stride(grid, peaks_.size(), 1);
  chosen_.clear();
  for (const Peak& peak : peaks_) {
    const std::int32_t table_row = fitter.table().row_of(peak.anchor, stride);
    if (bounds[peak.anchor] <= hopeful && fitter.table().nearly_isotropic(table_row)) continue;
    ExploredPeak& explored = swarm_.peak_at(table_row, peak);
    if (explored.starts == 0) chosen_.push_back(&explored);
  }
  explore(fitter, plan_.fewest_starts, tuning::full::survey_stages);
}

void FullSearch::explore(Fitter& fitter, std::size_t each, std::span<const tuning::Stage> stages) {
  const std::span<ParticleBlock> blocks = swarm_.random_particles(chosen_, each).blocks();
  guess_amplitudes(fitter.problem_above(stages.front().weak_power * usual_chi_square_), blocks);
  const auto excess = static_cast<float>(tuning::full::guess_excess.at(plan_.size));
  const auto infinite = std::lround(tuning::full::infinite_share * block_size);
  for (ParticleBlock& block : blocks) {
    auto& inverse_amplitudes = block.fields[Particle::inverse_amplitude];
    for (float& t : inverse_amplitudes) t *= excess;
    std::fill_n(inverse_amplitudes.begin(), infinite, 0.0F);
  }
  swarm_.evolve(stages, usual_chi_square_);
}

void FullSearch::explore_opposites(RandomStream& random) {
  const std::vector<Scored>& members = swarm_.best_basins().members();
  Swarm& particles = swarm_.new_particles();
  const std::size_t count =
      whole_blocks(tuning::full::opposites.at(plan_.size) * std::sqrt(plan_.effort));
  for (std::size_t i = 0; i < count; ++i)
    particles.add(opposite_of(members[i % members.size()].particle, random));
  swarm_.evolve(tuning::full::opposite_stages, usual_chi_square_);
}

std::span<const tuning::Stage> FullSearch::fresh_stages() const {
  if (plan_.size > 0) return tuning::full::fresh_stages;
  return tuning::full::small_array_stages;
}

double FullSearch::gain_margin() const {
  return tuning::full::gain_margin.at(plan_.size) * plan_.caution;
}

bool FullSearch::may_win(const ExploredPeak& explored, const BinBounds& bounds) const {
  const double bound = bounds[explored.peak.anchor];
  const double best = swarm_.best_basins().best().value;
  const double negligible =
      std::min(tuning::full::negligible_share * best, tuning::full::negligible_gain) /
      std::max(1.0, settings_.effort);
  if (bound < best + negligible) return false;
  const double blocks_tried =
      static_cast<double>(explored.starts) / static_cast<double>(plan_.fewest_starts);
  const double gain = gain_margin() * std::sqrt(std::max(bound - explored.leader.value, 0.0)) *
                      std::cbrt(tuning::full::blocks_for_gain_margin / blocks_tried);
  return explored.leader.value + gain > best;
}

/// After this many generations, with the best value `gap` below the highest bound that may still
/// win.
bool FullSearch::worth_another(std::size_t generations, double gap, bool isotropic) const {
  using namespace tuning::full;
  if (plan_.fixed_generations > 0) return generations < plan_.fixed_generations;
  const auto tries = static_cast<double>(generations + 1);
  if (tries <= std::round(fewest_generations.at(plan_.size))) return true;
  const BestBasins& best_basins = swarm_.best_basins();
  const auto rival = static_cast<std::size_t>(rival_basin.at(plan_.size));
  if (tries > most_generations.at(plan_.size) || best_basins.members().size() <= rival)
    return false;
  const double lead = best_basins.best().value - best_basins.members()[rival].value + least_lead;
  const double finds = static_cast<double>(best_basins.finds_of_best()) / plan_.effort;
  const double patience =
      persistence.at(plan_.size) * (isotropic ? 1 : real_data_persistence.at(plan_.size));
  return tries * tries * lead * std::sqrt(finds) < patience * gap / (1 + gap / widest_gap);
}

Scored FullSearch::finish(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  using namespace tuning::full;
  const SliceTable& table = fitter.table();
  return swarm_.finish(bounds, grid, [&](const Scored& from, std::size_t bin, double cycles) {
    const double chi_square =
        std::max(bounds[table.bin(from.particle.table_row)] - from.value, 0.0);
    // Flat metrics change fast, and the chi-square with them.
    if (!table.nearly_isotropic(from.particle.table_row))
      return from.value + gain_margin() * std::sqrt(chi_square) > swarm_.level_to_beat();
    const double fall = (fall_in_own_bin + fall_per_cycle * cycles) * plan_.caution;
    return bounds[bin] - lowered(chi_square, fall) > swarm_.level_to_beat();
  });
}

}  // namespace cwswarm

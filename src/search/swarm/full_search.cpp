#include "search/swarm/full_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// A misfit whose root has fallen by `fall`, but not below zero. The root of the best misfit
/// scatters by about the same amount whatever the number of pulsars.
double lowered(double misfit, double fall) {
  const double root = std::max(std::sqrt(std::max(misfit, 0.0)) - fall, 0.0);
  return root * root;
}

/// What the best fit leaves of each pulsar in noise, or less if the data are quieter than that.
double usual_misfit(const SliceTable& table, std::int32_t slot) {
  using namespace tuning::full;
  std::vector<float> powers;
  for (const PulsarDatum& datum : table.data(slot)) powers.push_back(datum.power());
  const auto median = powers.begin() + std::ssize(powers) / 2;
  std::nth_element(powers.begin(), median, powers.end());
  return std::max(0.0, 1 - fitted_power / std::sqrt(powers.size())) *
         std::min(1.0, table.unscaled(*median) / usual_median_power);
}

}  // namespace

Scored FullSearch::run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds,
                       RandomStream& random) {
  const std::size_t top = bounds.highest_bin();
  const std::int32_t top_slot = fitter.table().slot_of(top);
  plan_ = swarm_plan(fitter.terms(), spectrum, bounds.bins(), bounds[top], settings_);
  usual_misfit_ = usual_misfit(fitter.table(), top_slot);
  swarm_.start(fitter, plan_, random);
  chosen_.assign(1, &swarm_.site_at(top_slot, {top, {top, 1}}));
  explore(fitter, plan_.starts, fresh_stages());
  survey_lesser_peaks(fitter, spectrum.grid(), bounds);

  for (std::size_t generation = 0;; ++generation) {
    chosen_.clear();
    for (Site& site : swarm_.sites()) {
      if (may_win(site, bounds)) chosen_.push_back(&site);
    }
    if (chosen_.empty()) break;
    // The sites are in order of their bounds.
    const double gap = bounds[chosen_.front()->peak.anchor] - swarm_.elite().best().value;
    if (!worth_another(generation, gap, fitter.isotropic())) break;
    explore(fitter, swarm_.starts_for_each_of(chosen_.size()), fresh_stages());
    // These evolve apart from the fresh starts, which they would crowd out by starting higher.
    swarm_.seed_neighbours(
        [&](const Particle& parent) { return neighbour_of(parent, fitter.fixed_sky(), random); });
    swarm_.evolve(tuning::full::neighbour_stages, usual_misfit_);
  }
  if (!fitter.fixed_sky()) explore_opposites(random);
  return finish(fitter, spectrum.grid(), bounds);
}

/// No peak of a large array is fitted much better than its highest, or than is usual in noise. But
/// a flat metric leaves a pulsar almost no misfit, so there only the bound itself counts.
void FullSearch::survey_lesser_peaks(Fitter& fitter, const FrequencyGrid& grid,
                                     const BinBounds& bounds) {
  const double level = swarm_.level_to_beat();
  const auto pulsars = static_cast<double>(fitter.problem().pulsars.size());
  const double misfit = std::min(pulsars * usual_misfit_, bounds[bounds.highest_bin()] - level);
  const double hopeful = level + lowered(misfit, tuning::full::fall_between_peaks * plan_.caution);
  find_peaks(bounds, fitter.isotropic() ? hopeful : level, swarm_.reach(), peaks_);
  const std::size_t stride = sweep_stride(grid, peaks_.size(), 1);
  chosen_.clear();
  for (const Peak& peak : peaks_) {
    const std::int32_t slot = fitter.table().slot_of(peak.anchor, stride);
    if (bounds[peak.anchor] <= hopeful && fitter.table().nearly_isotropic(slot)) continue;
    Site& site = swarm_.site_at(slot, peak);
    if (site.starts == 0) chosen_.push_back(&site);
  }
  explore(fitter, plan_.fewest_starts, tuning::full::survey_stages);
}

void FullSearch::explore(Fitter& fitter, std::size_t each, std::span<const tuning::Stage> stages) {
  const std::span<ParticleBlock> blocks = swarm_.random_particles(chosen_, each).blocks();
  guess_amplitudes(fitter.problem_above(stages.front().weak_power * usual_misfit_), blocks);
  const auto excess = static_cast<float>(tuning::full::guess_excess.at(plan_.size));
  const auto infinite = std::lround(tuning::full::infinite_share * block_size);
  for (ParticleBlock& block : blocks) {
    auto& inverse_amplitudes = block.fields[Particle::inverse_amplitude];
    for (float& t : inverse_amplitudes) t *= excess;
    std::fill_n(inverse_amplitudes.begin(), infinite, 0.0F);
  }
  swarm_.evolve(stages, usual_misfit_);
}

void FullSearch::explore_opposites(RandomStream& random) {
  const std::vector<Scored>& members = swarm_.elite().members();
  Swarm& particles = swarm_.new_particles();
  const std::size_t count =
      whole_blocks(tuning::full::opposites.at(plan_.size) * std::sqrt(plan_.effort));
  for (std::size_t i = 0; i < count; ++i)
    particles.add(opposite_of(members[i % members.size()].particle, random));
  swarm_.evolve(tuning::full::opposite_stages, usual_misfit_);
}

std::span<const tuning::Stage> FullSearch::fresh_stages() const {
  if (plan_.size > 0) return tuning::full::fresh_stages;
  return tuning::full::small_array_stages;
}

double FullSearch::gain_margin() const {
  return tuning::full::gain_margin.at(plan_.size) * plan_.caution;
}

bool FullSearch::may_win(const Site& site, const BinBounds& bounds) const {
  const double bound = bounds[site.peak.anchor];
  const double best = swarm_.elite().best().value;
  const double negligible =
      std::min(tuning::full::negligible_share * best, tuning::full::negligible_gain) /
      std::max(1.0, settings_.effort);
  if (bound < best + negligible) return false;
  const double blocks_tried =
      static_cast<double>(site.starts) / static_cast<double>(plan_.fewest_starts);
  const double gain = gain_margin() * std::sqrt(std::max(bound - site.leader.value, 0.0)) *
                      std::cbrt(tuning::full::blocks_for_gain_margin / blocks_tried);
  return site.leader.value + gain > best;
}

/// After this many generations, with the best value `gap` below the highest bound that may still
/// win.
bool FullSearch::worth_another(std::size_t generations, double gap, bool isotropic) const {
  using namespace tuning::full;
  if (plan_.fixed_generations > 0) return generations < plan_.fixed_generations;
  const auto tries = static_cast<double>(generations + 1);
  if (tries <= std::round(fewest_generations.at(plan_.size))) return true;
  const Elite& elite = swarm_.elite();
  const auto rival = static_cast<std::size_t>(rival_basin.at(plan_.size));
  if (tries > most_generations.at(plan_.size) || elite.members().size() <= rival) return false;
  const double lead = elite.best().value - elite.members()[rival].value + least_lead;
  const double finds = static_cast<double>(elite.finds_of_best()) / plan_.effort;
  const double patience =
      persistence.at(plan_.size) * (isotropic ? 1 : real_data_persistence.at(plan_.size));
  return tries * tries * lead * std::sqrt(finds) < patience * gap / (1 + gap / widest_gap);
}

Scored FullSearch::finish(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds) {
  using namespace tuning::full;
  const SliceTable& table = fitter.table();
  return swarm_.finish(bounds, grid, [&](const Scored& from, std::size_t bin, double cycles) {
    const double misfit = std::max(bounds[table.bin(from.particle.slot)] - from.value, 0.0);
    // Flat metrics change fast, and the misfit with them.
    if (!table.nearly_isotropic(from.particle.slot))
      return from.value + gain_margin() * std::sqrt(misfit) > swarm_.level_to_beat();
    const double fall = (fall_in_own_bin + fall_per_cycle * cycles) * plan_.caution;
    return bounds[bin] - lowered(misfit, fall) > swarm_.level_to_beat();
  });
}

}  // namespace cwswarm

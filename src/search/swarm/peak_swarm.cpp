#include "search/swarm/peak_swarm.hpp"

#include <algorithm>
#include <cmath>

#include "search/frequency_polish.hpp"
#include "search/frequency_reach.hpp"
#include "search/particle_moves.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

SkyStarts make_starts(Spectrum& spectrum, const SearcherSettings& settings) {
  const std::size_t starts =
      swarm_plan(PulsarTerms::maximised, spectrum, spectrum.grid().all(), 0, settings).starts;
  const std::size_t each = starts / block_size;
  const std::size_t blocks =
      settings.array_used_once
          ? tuning::starts::quick_pool_generations * each * std::max<std::size_t>(settings.runs, 1)
          : std::clamp<std::size_t>(tuning::starts::pool_generations * each, 256, 16384);
  if (settings.fixed_position) return SkyStarts(blocks);
  // A large array gains as much beside an imprecise pulsar as beside a precise one.
  const std::size_t pulsars = spectrum.pulsars().size();
  const std::vector<double> weights = static_cast<double>(pulsars) > tuning::swarm::small_array
                                          ? std::vector<double>(pulsars, 1)
                                          : typical_sensitivities(spectrum, spectrum.grid().all());
  return {SkySpread(spectrum.pulsars(), weights,
                    {.near_pulsars = tuning::starts::near_pulsars,
                     .near_antipodes = tuning::starts::near_antipodes}),
          silencing_share(pulsars), blocks};
}

}  // namespace

PeakSwarm::PeakSwarm(Spectrum& spectrum, const SearcherSettings& settings)
    : starts_(make_starts(spectrum, settings)), reach_(warm_start_reach(spectrum)) {}

void PeakSwarm::start(Fitter& fitter, const SwarmPlan& plan, RandomStream& random) {
  fitter_ = &fitter;
  random_ = &random;
  plan_ = plan;
  best_basins_.reset(plan.basins);
  starts_.shuffle(random);
  explored_.clear();
  explored_by_row_.clear();
  level_ = checked_best_ = Scored().value;
}

ExploredPeak& PeakSwarm::peak_at(std::int32_t table_row, const Peak& peak) {
  const auto index = static_cast<std::size_t>(table_row);
  explored_by_row_.resize(std::max(explored_by_row_.size(), index + 1));
  ExploredPeak*& explored = explored_by_row_[index];
  if (explored == nullptr) explored = &explored_.emplace_back(ExploredPeak{.table_row = table_row});
  explored->peak = peak;
  return *explored;
}

/// A little under the best value, which single precision may have put too high.
double PeakSwarm::level_to_beat() const { return level_ - 5e-3 - 1e-6 * std::abs(level_); }

Swarm& PeakSwarm::new_particles() {
  swarm_.clear();
  return swarm_;
}

Swarm& PeakSwarm::random_particles(std::span<ExploredPeak* const> explored_peaks,
                                   std::size_t each) {
  swarm_.clear();
  for (ExploredPeak* explored : explored_peaks) {
    for (std::size_t added = 0; added < each; added += block_size)
      starts_.add_block(swarm_, explored->table_row, *random_);
    explored->starts += each;
  }
  return swarm_;
}

void PeakSwarm::seed_neighbours(const std::function<Particle(const Particle&)>& move) {
  const auto count =
      static_cast<std::size_t>(std::ceil(tuning::swarm::parents * std::sqrt(plan_.effort)));
  parents_.clear();
  for (const Scored& member : best_basins_.members()) {
    if (parents_.size() < count) parents_.push_back(member.particle);
  }
  // Lanes of one frequency share their data, and leave out the same pulsars.
  std::stable_sort(parents_.begin(), parents_.end(),
                   [](const Particle& a, const Particle& b) { return a.table_row < b.table_row; });
  swarm_.clear();
  for (std::size_t i = 0; i < plan_.neighbours; ++i)
    swarm_.add(move(parents_[i * parents_.size() / plan_.neighbours]));
}

std::size_t PeakSwarm::starts_for_each_of(std::size_t explored_peaks) const {
  return std::max(whole_blocks(static_cast<double>(plan_.starts) / std::sqrt(explored_peaks)),
                  plan_.fewest_starts);
}

void PeakSwarm::evolve(std::span<const tuning::Stage> stages, double usual_chi_square) {
  if (swarm_.empty()) return;
  for (const tuning::Stage& stage : stages) {
    fitter_->descend_roughly(swarm_, stage.steps, stage.weak_power * usual_chi_square,
                             stage.anisotropy);
    note_leaders();
    if (stage.survival < 1)
      fitter_->keep_promising(swarm_,
                              whole_blocks(static_cast<double>(swarm_.size()) * stage.survival));
  }
  best_basins_.admit(*fitter_, swarm_);
  raise_level();
}

void PeakSwarm::raise_level() {
  const Scored& best = best_basins_.best();
  if (fitter_->isotropic()) {
    level_ = best.value;
  } else if (best.value > checked_best_ + tuning::swarm::same_value) {
    checked_best_ = best.value;
    new_particles().add(best.particle);
    fitter_->descend(swarm_, 0);
    level_ = std::max(level_, fitter_->value(swarm_, 0));
  }
}

void PeakSwarm::note_leaders() {
  for (std::size_t i = 0; i < swarm_.size(); ++i) {
    const auto table_row = static_cast<std::size_t>(swarm_.table_row(i));
    ExploredPeak* explored =
        table_row < explored_by_row_.size() ? explored_by_row_[table_row] : nullptr;
    if (explored != nullptr && fitter_->value(swarm_, i) > explored->leader.value)
      explored->leader = fitter_->scored(swarm_, i);
  }
}

void PeakSwarm::make_best_basins_exact() {
  swarm_.clear();
  for (const Scored& member : best_basins_.members()) swarm_.add(member.particle);
  fitter_->descend(swarm_, tuning::swarm::exact_steps);
  best_basins_.reset(plan_.basins);
  best_basins_.admit(*fitter_, swarm_);
}

Scored PeakSwarm::finish(const BinBounds& bounds, const FrequencyGrid& grid,
                         const std::function<bool(const Scored&, std::size_t, double)>& may_win) {
  if (!fitter_->isotropic()) make_best_basins_exact();
  level_ = best_basins_.best().value;
  const double level = level_to_beat();
  swarm_.clear();
  swarm_.add(best_basins_.best().particle);
  const auto visit = [&](const Scored& from, BinRange bins) {
    const auto own = static_cast<double>(fitter_->table().bin(from.particle.table_row));
    for (std::size_t bin = bins.first; bin < bins.end(); ++bin) {
      const double cycles =
          std::abs(static_cast<double>(bin) - own) / static_cast<double>(grid.oversample);
      if (may_win(from, bin, cycles))
        add_warm_starts(*fitter_, bounds, from.particle, {bin, 1}, level, swarm_);
    }
  };
  for (const ExploredPeak& explored : explored_) visit(explored.leader, explored.peak.bins);
  // Another basin may overtake the leader a few bins away.
  for (const Scored& member : best_basins_.members()) {
    const std::size_t bin = fitter_->table().bin(member.particle.table_row);
    visit(member,
          bins_around(*fitter_, bounds, member.particle, std::max<std::size_t>(1, reach_[bin])));
  }
  fitter_->descend(swarm_, tuning::swarm::first_visit_steps);
  // Ranked by pace, the copies that still climb would push out those that have arrived.
  const std::size_t most = fitter_->terms() == PulsarTerms::averaged
                               ? tuning::marginal::visited_blocks
                               : tuning::full::visited_blocks;
  fitter_->keep_best(swarm_, std::min(whole_blocks(static_cast<double>(swarm_.size()) / 2),
                                      most * plan_.fewest_starts));
  fitter_->descend(swarm_, tuning::swarm::last_visit_steps);
  return polish(*fitter_, bounds, swarm_);
}

}  // namespace cwswarm

#include "search/swarm/swarm_search.hpp"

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
  const std::size_t blocks =
      std::clamp<std::size_t>(tuning::starts::pool_generations * starts / block_size, 256, 16384);
  if (settings.fixed_position) return SkyStarts(blocks);
  return {SkySpread(spectrum.pulsars(), typical_sensitivities(spectrum, spectrum.grid().all()),
                    {.near_pulsars = tuning::starts::near_pulsars,
                     .near_antipodes = tuning::starts::near_antipodes}),
          silencing_share(spectrum.pulsars().size()), blocks};
}

/// Over the phases the mean signal is the Earth term, so its maxima are good starts for their
/// average.
bool earth_term_leads(const Fitter& fitter) { return fitter.terms() == PulsarTerms::averaged; }

}  // namespace

SwarmSearch::SwarmSearch(Spectrum& spectrum, const SearcherSettings& settings, SkyGrid& sky)
    : settings_(settings),
      sky_(sky),
      starts_(make_starts(spectrum, settings)),
      reach_(warm_start_reach(spectrum)) {}

Scored SwarmSearch::run(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds,
                        RandomStream& random) {
  const std::size_t top = bounds.highest_bin();
  plan_ = swarm_plan(fitter.terms(), spectrum, bounds.bins(), bounds[top], settings_);
  elite_.reset(plan_.basins);
  starts_.shuffle(random);

  sites_.assign(1, {.peak = {top, {top, 1}}, .slot = fitter.table().slot_of(top)});
  index_sites();
  chosen_.assign(1, &sites_.front());
  explore(fitter, false, random);
  find_sites(fitter, spectrum, bounds);
  survey_lesser_peaks(fitter, random);

  for (std::size_t generation = 0;; ++generation) {
    choose_sites([&](const Site& site) { return may_win(site, bounds); });
    if (chosen_.empty()) break;
    // The sites are in order of their bounds.
    const double gap = bounds[chosen_.front()->peak.anchor] - elite_.best().value;
    if (!plan_.worth_another(generation, gap, elite_)) break;
    explore(fitter, generation == 1 && earth_term_leads(fitter), random);
    explore_neighbours(fitter, random);
  }
  if (fitter.terms() == PulsarTerms::maximised && !fitter.fixed_sky())
    explore_opposites(fitter, random);
  visit_remaining_bins(fitter, bounds);
  return polish(fitter, bounds, swarm_);
}

/// A little under the best value, which single precision may have put too high.
double SwarmSearch::level_to_beat() const {
  return elite_.best().value - 5e-3 - 1e-6 * std::abs(elite_.best().value);
}

void SwarmSearch::find_sites(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds) {
  if (fitter.terms() == PulsarTerms::averaged && fitter.isotropic()) {
    bounds.tighten_for_marginal(spectrum, level_to_beat());
  }
  const Site first = sites_.front();
  find_peaks(bounds, level_to_beat(), reach_, peaks_);
  const std::size_t stride = bounds.stride_above(spectrum.grid(), level_to_beat());
  sites_.clear();
  for (const Peak& peak : peaks_) {
    for (std::size_t bin = peak.bins.first; stride > 0 && bin < peak.bins.end(); ++bin) {
      fitter.table().slot_of(bin, stride);
    }
    sites_.push_back(peak.anchor == first.peak.anchor
                         ? first
                         : Site{.slot = fitter.table().slot_of(peak.anchor)});
    sites_.back().peak = peak;
  }
  index_sites();
}

void SwarmSearch::index_sites() {
  site_by_slot_.clear();
  for (Site& site : sites_) {
    const auto slot = static_cast<std::size_t>(site.slot);
    site_by_slot_.resize(std::max(site_by_slot_.size(), slot + 1));
    site_by_slot_[slot] = &site;
  }
}

bool SwarmSearch::may_win(const Site& site, const BinBounds& bounds) const {
  const double bound = bounds[site.peak.anchor];
  const double best = elite_.best().value;
  const double negligible =
      std::min(tuning::swarm::negligible_share * best, tuning::swarm::negligible_gain) /
      std::max(1.0, settings_.effort);
  if (bound < best + negligible) return false;
  const double blocks_tried =
      static_cast<double>(site.starts) / static_cast<double>(plan_.fewest_starts);
  const double gain_margin = plan_.gain_margin * std::sqrt(bound - site.leader.value) *
                             std::cbrt(tuning::swarm::blocks_for_gain_margin / blocks_tried);
  return site.leader.value + gain_margin > best;
}

template <class Condition>
void SwarmSearch::choose_sites(Condition condition) {
  chosen_.clear();
  for (Site& site : sites_) {
    if (condition(site)) chosen_.push_back(&site);
  }
}

void SwarmSearch::survey_lesser_peaks(Fitter& fitter, RandomStream& random) {
  choose_sites([](const Site& site) { return site.starts == 0; });
  if (earth_term_leads(fitter)) {
    start_from_earth_term(fitter, plan_.fewest_starts / 2);
  } else {
    start_at_random(fitter, plan_.fewest_starts, random);
  }
  evolve(fitter, tuning::swarm::survey_steps, tuning::swarm::survey_survival);
}

/// Peaks that compete share the work, whose total grows as the square root of their number.
void SwarmSearch::explore(Fitter& fitter, bool from_earth_term, RandomStream& random) {
  const std::size_t each =
      std::max(whole_blocks(static_cast<double>(plan_.starts) / std::sqrt(chosen_.size())),
               plan_.fewest_starts);
  from_earth_term ? start_from_earth_term(fitter, each) : start_at_random(fitter, each, random);
  evolve(fitter, plan_.first_steps, plan_.survival);
}

/// These evolve apart from the fresh starts, which they would crowd out by starting higher.
void SwarmSearch::explore_neighbours(Fitter& fitter, RandomStream& random) {
  const std::vector<Scored>& parents = elite_.members();
  swarm_.clear();
  for (std::size_t i = 0; i < plan_.neighbours; ++i) {
    const Particle& parent = parents[i % parents.size()].particle;
    swarm_.add(i % tuning::swarm::one_opposite_in == 0 && !fitter.fixed_sky()
                   ? opposite_of(parent, random)
                   : neighbour_of(parent, fitter.fixed_sky(), random));
  }
  evolve(fitter, plan_.first_steps - 1, plan_.survival);
}

void SwarmSearch::explore_opposites(Fitter& fitter, RandomStream& random) {
  swarm_.clear();
  for (std::size_t i = 0; i < 2 * plan_.basins; ++i) {
    swarm_.add(opposite_of(elite_.members()[i % elite_.members().size()].particle, random));
  }
  evolve(fitter, plan_.first_steps, 1);
}

void SwarmSearch::start_at_random(Fitter& fitter, std::size_t each, RandomStream& random) {
  swarm_.clear();
  for (Site* site : chosen_) {
    for (std::size_t added = 0; added < each; added += block_size)
      starts_.add_block(swarm_, site->slot, random);
    site->starts += each;
  }
  guess_amplitudes(fitter.problem(), swarm_.blocks());
}

void SwarmSearch::start_from_earth_term(Fitter& fitter, std::size_t each) {
  swarm_.clear();
  for (Site* site : chosen_) {
    site->starts += each;
    if (fitter.fixed_sky()) {
      swarm_.add(in_slot(particle_at_pole(), site->slot));
      continue;
    }
    const double largest = sky_.scan(fitter, site->slot);
    hilltops_.clear();
    sky_.add_hilltops(largest - tuning::swarm::earth_term_shortfall * std::abs(largest), hilltops_);
    keep_highest(hilltops_, each);
    for (const SkyGrid::Point& point : hilltops_) swarm_.add(point.particle());
  }
  fit_earth_term(fitter.problem(), swarm_.blocks());
}

/// All the particles descend a little, and the most promising go on, twice.
void SwarmSearch::evolve(Fitter& fitter, int first_steps, double survival) {
  if (swarm_.empty()) return;
  fitter.descend_roughly(swarm_, first_steps);
  note_leaders(fitter);
  fitter.keep_promising(swarm_, whole_blocks(static_cast<double>(swarm_.size()) * survival));
  fitter.descend_roughly(swarm_, tuning::swarm::second_steps);
  note_leaders(fitter);
  fitter.keep_promising(
      swarm_, whole_blocks(static_cast<double>(swarm_.size()) * tuning::swarm::second_survival));
  fitter.descend(swarm_, tuning::swarm::third_steps);
  note_leaders(fitter);
  elite_.admit(fitter, swarm_);
}

void SwarmSearch::note_leaders(const Fitter& fitter) {
  for (std::size_t i = 0; i < swarm_.size(); ++i) {
    const auto slot = static_cast<std::size_t>(swarm_.slot(i));
    Site* site = slot < site_by_slot_.size() ? site_by_slot_[slot] : nullptr;
    if (site != nullptr && fitter.value(swarm_, i) > site->leader.value)
      site->leader = fitter.scored(swarm_, i);
  }
}

void SwarmSearch::visit_remaining_bins(Fitter& fitter, const BinBounds& bounds) {
  const double level = level_to_beat();
  swarm_.clear();
  swarm_.add(elite_.best().particle);
  for (const Site& site : sites_)
    add_warm_starts(fitter, bounds, site.leader.particle, site.peak.bins, level, swarm_);
  // Another basin may overtake the leader a few bins away.
  for (const Scored& member : elite_.members()) {
    const std::size_t bin = fitter.table().bin(member.particle.slot);
    const double gap = std::max(bounds[bin] - member.value, 0.0);
    if (member.value + plan_.gain_margin * std::sqrt(gap) < level) continue;
    add_warm_starts(
        fitter, bounds, member.particle,
        bins_around(fitter, bounds, member.particle, std::max<std::size_t>(1, reach_[bin])), level,
        swarm_);
  }
  fitter.descend(swarm_, tuning::swarm::first_visit_steps);
  fitter.keep_promising(swarm_, std::min(whole_blocks(static_cast<double>(swarm_.size()) / 2),
                                         4 * plan_.fewest_starts));
  fitter.descend(swarm_, tuning::swarm::last_visit_steps);
}

}  // namespace cwswarm

#include "search/swarm_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/frequency_polish.hpp"
#include "search/frequency_reach.hpp"
#include "search/particle_moves.hpp"

namespace cwswarm {
namespace {

constexpr int usual_first_steps = 7;

SkyStarts make_starts(Spectrum& spectrum, const SearchSettings& settings) {
  // Several times what one search uses, so that independent runs share few starts.
  const std::size_t starts =
      swarm_plan(Statistic::full, spectrum, spectrum.grid().all(), settings).starts;
  const std::size_t blocks = std::clamp<std::size_t>(48 * starts / block_size, 256, 16384);
  if (settings.fixed_position) return SkyStarts(blocks);
  return {SkySpread(spectrum.pulsars(), typical_sensitivities(spectrum, spectrum.grid().all()),
                    {.near_pulsars = 0.52, .near_antipodes = 0.28}),
          silencing_share(spectrum.pulsars().size()), blocks};
}

}  // namespace

SwarmSearch::SwarmSearch(Spectrum& spectrum, const SearchSettings& settings)
    : settings_(settings),
      starts_(make_starts(spectrum, settings)),
      reach_(warm_start_reach(spectrum)) {}

Scored SwarmSearch::run(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds,
                        RandomStream& random) {
  plan_ = swarm_plan(fitter.statistic(), spectrum, bounds.bins(), settings_);
  elite_.reset(plan_.basins);
  starts_.shuffle(random);

  const std::size_t top = bounds.highest_bin();
  sites_.assign(1, {.peak = {top, {top, 1}}, .slot = fitter.table().slot_of(top)});
  index_sites();
  explore(fitter, {&sites_.front()}, false, random);
  const double unexplained = bounds[top] > 0 ? 1 - elite_.best().value / bounds[top] : 0;
  open_sites(fitter, spectrum, bounds);
  scout(fitter, random);

  std::vector<Site*> hopeful;
  for (std::size_t generation = 0; generation < plan_.generations(unexplained); ++generation) {
    hopeful.clear();
    for (Site& site : sites_) {
      if (may_win(site, bounds)) hopeful.push_back(&site);
    }
    if (hopeful.empty()) break;
    explore(fitter, hopeful, generation % 2 == 1, random);
    explore_neighbours(fitter, random);
  }
  if (fitter.statistic() == Statistic::full && !fitter.fixed_sky())
    explore_opposites(fitter, random);
  visit_open_bins(fitter, bounds);
  return polish(fitter, bounds, swarm_);
}

/// A little under the best value, which single precision may have put too high.
double SwarmSearch::open_level() const {
  return elite_.best().value - 5e-3 - 1e-6 * std::abs(elite_.best().value);
}

void SwarmSearch::open_sites(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds) {
  if (fitter.statistic() == Statistic::marginal && fitter.round()) {
    bounds.tighten_for_marginal(spectrum, open_level());
  }
  const Site first = sites_.front();
  find_peaks(bounds, open_level(), reach_, peaks_);
  const std::size_t stride =
      worth_sweeping(spectrum.grid(), bounds.count_above(open_level()), 1) || bounds.swept() ? 1
                                                                                             : 0;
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
  const double negligible = std::min(4e-4 * best, 0.2) / std::max(1.0, settings_.effort);
  if (bound < best + negligible) return false;
  const double blocks_tried =
      static_cast<double>(site.starts) / static_cast<double>(plan_.fewest_starts);
  const double hope =
      plan_.hope * std::sqrt(bound - site.leader.value) * std::cbrt(6 / blocks_tried);
  return site.leader.value + hope > best;
}

void SwarmSearch::scout(Fitter& fitter, RandomStream& random) {
  std::vector<Site*> unseen;
  for (Site& site : sites_) {
    if (site.starts == 0) unseen.push_back(&site);
  }
  start_particles(fitter, unseen, plan_.fewest_starts, true, random);
  evolve(fitter, 5, 0.2);
}

/// Peaks that compete share the work, but each one more adds some.
void SwarmSearch::explore(Fitter& fitter, const std::vector<Site*>& sites, bool from_earth_term,
                          RandomStream& random) {
  const std::size_t each =
      whole_blocks(static_cast<double>(plan_.starts) / std::sqrt(sites.size()));
  start_particles(fitter, sites, std::max(each, plan_.fewest_starts), from_earth_term, random);
  evolve(fitter, usual_first_steps, plan_.survival);
}

/// Apart from the fresh starts, which these would crowd out by starting higher.
void SwarmSearch::explore_neighbours(Fitter& fitter, RandomStream& random) {
  const std::vector<Scored>& parents = elite_.members();
  swarm_.clear();
  for (std::size_t i = 0; i < plan_.neighbours; ++i) {
    const Particle& parent = parents[i % parents.size()].particle;
    swarm_.add(i % 7 == 0 && !fitter.fixed_sky()
                   ? opposite_of(parent, random)
                   : neighbour_of(parent, fitter.fixed_sky(), random));
  }
  evolve(fitter, usual_first_steps - 1, plan_.survival);
}

void SwarmSearch::explore_opposites(Fitter& fitter, RandomStream& random) {
  swarm_.clear();
  for (std::size_t i = 0; i < 2 * plan_.basins; ++i) {
    swarm_.add(opposite_of(elite_.members()[i % elite_.members().size()].particle, random));
  }
  evolve(fitter, usual_first_steps, 1);
}

/// Over the phases the mean signal is the Earth term, so its fit is a good start for their average.
void SwarmSearch::start_particles(Fitter& fitter, const std::vector<Site*>& sites, std::size_t each,
                                  bool from_earth_term, RandomStream& random) {
  swarm_.clear();
  for (Site* site : sites) {
    for (std::size_t added = 0; added < each; added += block_size)
      starts_.add_block(swarm_, site->slot, random);
    site->starts += each;
  }
  if (from_earth_term && fitter.statistic() == Statistic::marginal) {
    fit_earth_term(fitter.problem(), swarm_.blocks());
  } else {
    guess_amplitudes(fitter.problem(), swarm_.blocks());
  }
}

/// All the particles descend a little, and the most promising go on, twice.
void SwarmSearch::evolve(Fitter& fitter, int first_steps, double survival) {
  if (swarm_.empty()) return;
  fitter.descend(swarm_, first_steps);
  note_leaders(fitter);
  fitter.keep_promising(swarm_, whole_blocks(static_cast<double>(swarm_.size()) * survival));
  fitter.descend(swarm_, 4);
  note_leaders(fitter);
  fitter.keep_promising(swarm_, whole_blocks(static_cast<double>(swarm_.size()) * 0.35));
  fitter.descend(swarm_, 6);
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

void SwarmSearch::visit_open_bins(Fitter& fitter, const BinBounds& bounds) {
  const double level = open_level();
  swarm_.clear();
  swarm_.add(elite_.best().particle);
  for (const Site& site : sites_)
    add_warm_starts(fitter, bounds, site.leader.particle, site.peak.bins, level, swarm_);
  // Another basin may overtake the leader a few bins away.
  for (const Scored& member : elite_.members()) {
    const std::size_t bin = fitter.table().bin(member.particle.slot);
    const double gap = std::max(bounds[bin] - member.value, 0.0);
    if (member.value + plan_.hope * std::sqrt(gap) < level) continue;
    add_warm_starts(
        fitter, bounds, member.particle,
        bins_around(fitter, bounds, member.particle, std::max<std::size_t>(1, reach_[bin])), level,
        swarm_);
  }
  fitter.descend(swarm_, 3);
  fitter.keep_promising(swarm_, std::min(whole_blocks(static_cast<double>(swarm_.size()) / 2),
                                         4 * plan_.fewest_starts));
  fitter.descend(swarm_, 5);
}

}  // namespace cwswarm

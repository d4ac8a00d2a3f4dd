#include "search/swarm_search.hpp"

#include <algorithm>
#include <cmath>

#include "search/frequency_polish.hpp"
#include "search/tune.hpp"

namespace cwswarm {
namespace {

std::size_t whole_blocks(double particles) {
  return block_size * static_cast<std::size_t>(std::max(1.0, std::round(particles / block_size)));
}

SkyStarts make_starts(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                      const SearchSettings& settings) {
  const std::size_t count = whole_blocks(std::clamp(8192 * settings.effort, 8192.0, 262144.0));
  return {pulsars, settings.fixed_position ? std::vector<SkyFrame>() : spread_positions(pulsars, sensitivities, count), count};
}

}  // namespace

SwarmSearch::SwarmSearch(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                         const SearchSettings& settings)
    : settings_(settings), starts_(make_starts(pulsars, sensitivities, settings)) {}

Scored SwarmSearch::run(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds, RandomStream& random) {
  reach_ = spectrum.grid().oversample / 4;
  elite_.reset(TUNE(ELITE, 16), 0);
  starts_.shuffle(random);
  const double batch = TUNE(BATCH, 172) * settings_.effort;

  const std::size_t top = bounds.highest_bin();
  sites_.assign(1, {.peak = {top, {top, 1}}, .slot = fitter.table().slot_of(top)});
  swarm_.clear();
  add_starts(sites_[0], whole_blocks(batch), random);
  evolve(fitter, 0, random);
  open_sites(fitter, spectrum, bounds);

  std::vector<Site*> live;
  for (int generation = 1; generation < TUNE(GENS, 4); ++generation) {
    live.clear();
    for (Site& site : sites_) {
      if (can_win(site, bounds)) live.push_back(&site);
    }
    if (live.empty()) break;
    if (elite_.best().finds >= TUNE(FINDS, 1000) * settings_.effort && generation >= TUNE(GMIN, 3)) break;
    const double each = std::max(batch * std::pow(static_cast<double>(live.size()), -TUNE(SPLIT, 0.5)), TUNE(LEAST, 32) * settings_.effort);
    swarm_.clear();
    for (Site* site : live) add_starts(*site, whole_blocks(each * (1 - TUNE(MUT, 0))), random);
    evolve(fitter, TUNE(MUT, 0) > 0 ? whole_blocks(batch * TUNE(MUT, 0)) : 0, random);
  }
  if (TUNE(FN, 38.4) > 0) { swarm_.clear(); evolve(fitter, whole_blocks(TUNE(FN, 38.4) * settings_.effort), random); }
  visit_open_bins(fitter, bounds);
  return polish(fitter, bounds, swarm_);
}

void SwarmSearch::open_sites(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds) {
  // Single precision may put a value a little too high; no bin may be closed by that.
  const double level = elite_.best().value - 1e-3 - 1e-6 * std::abs(elite_.best().value);
  if (fitter.statistic() == Statistic::marginal && fitter.round()) {
    bounds.tighten_for_marginal(spectrum, level);
  }
  const Site first = sites_[0];
  find_peaks(bounds, level, reach_, peaks_);
  const std::size_t stride = worth_sweeping(spectrum.grid(), bounds.count_above(level), 1) ? 1 : 0;
  sites_.clear();
  for (const Peak& peak : peaks_) {
    sites_.push_back(peak.anchor == first.peak.anchor ? first : Site{.slot = fitter.table().slot_of(peak.anchor, stride)});
    sites_.back().peak = peak;
    for (std::size_t bin = peak.bins.first; stride > 0 && bin < peak.bins.end(); ++bin) fitter.table().slot_of(bin, stride);
  }
}

bool SwarmSearch::can_win(const Site& site, const BinBounds& bounds) const {
  const double bound = bounds[site.peak.anchor];
  const double best = elite_.best().value;
  if (site.starts == 0) return bound > best;
  if (bound < best + TUNE(TOL, 4e-4) * best * 1 / (1 + best / 500)) return false;
  const double tried = static_cast<double>(site.starts) / settings_.effort;
  const double hope = TUNE(HOPE, 0.602) * std::sqrt(bound - site.leader.value) * std::pow(100 / tried, TUNE(HP, 0.25));
  return site.leader.value + hope > best;
}

void SwarmSearch::add_starts(Site& site, std::size_t count, RandomStream& random) {
  for (std::size_t added = 0; added < count; added += block_size) starts_.add_block(swarm_, site.slot, random);
  site.starts += count;
}

void SwarmSearch::evolve(Fitter& fitter, std::size_t neighbours, RandomStream& random) {
  g_work += swarm_.size() * 0.8 * TUNE(GUESS, 1) + neighbours * 1.5;
  if (TUNE(GUESS, 1) == 1) guess_amplitudes(fitter.problem(), swarm_.blocks());
  if (TUNE(GUESS, 1) == 2) for (int k = 0; k < 2; ++k) guess_amplitudes(fitter.problem(), swarm_.blocks());
  if (fitter.statistic() == Statistic::marginal) for (std::size_t b = 0; b < swarm_.blocks().size(); ++b) if (random.uniform() < TUNE(EFRAC, 0.5)) fit_earth_term(fitter.problem(), swarm_.blocks().subspan(b, 1));
  const std::vector<Elite::Member>& parents = elite_.members();
  const std::size_t fresh = swarm_.blocks().size();
  for (std::size_t i = 0; i < neighbours; ++i) {
    const double rank = std::pow(random.uniform(), TUNE(MR, 1));
    swarm_.add(starts_.neighbour(parents[static_cast<std::size_t>(rank * static_cast<double>(parents.size()))].particle, random));
  }
  if (TUNE(MG, 0) == 1) guess_amplitudes(fitter.problem(), swarm_.blocks().subspan(fresh));
  const int steps[] = {int(TUNE(S0, -1)), int(TUNE(S1, 7)), int(TUNE(S2, 4)), int(TUNE(S3, 6))};
  const double keep[] = {TUNE(K0, 1), TUNE(K1, 0.419), TUNE(K2, 0.365), 1};
  for (int stage = 0; stage < 4; ++stage) {
    if (steps[stage] < 0) continue;
    fitter.descend(swarm_, steps[stage]);
    note_leaders(fitter);
    fitter.keep_best(swarm_, 8 * std::max(1.0, std::round(static_cast<double>(swarm_.size()) * keep[stage] / 8)), stage == 1 ? TUNE(O1, 4.34) : stage == 2 ? TUNE(O2, 5.36) : 0);
  }
  elite_.admit(fitter, swarm_);
}

void SwarmSearch::note_leaders(Fitter& fitter) {
  Site* site = &sites_.front();
  for (std::size_t i = 0; i < swarm_.size(); ++i) {
    if (site->slot != swarm_.slot(i)) {
      const auto found = std::find_if(sites_.begin(), sites_.end(), [&](const Site& s) { return s.slot == swarm_.slot(i); });
      if (found == sites_.end()) continue;
      site = &*found;
    }
    if (fitter.value(swarm_, i) > site->leader.value) site->leader = fitter.scored(swarm_, i);
  }
}

void SwarmSearch::visit_open_bins(Fitter& fitter, const BinBounds& bounds) {
  const double level = elite_.best().value - 1e-3 - 1e-6 * std::abs(elite_.best().value);
  swarm_.clear();
  swarm_.add(elite_.best().particle);
  for (const Site& site : sites_) {
    if (site.starts > 0) add_warm_starts(fitter, bounds, site.leader.particle, site.peak.bins, level, swarm_);
  }
  for (const Elite::Member& member : elite_.members()) {
    const double gap = fitter.table().power(member.particle.slot) - member.value;
    if (member.value + TUNE(WH, 0.5) * std::sqrt(std::max(gap, 0.0)) < level) continue;
    add_warm_starts(fitter, bounds, member.particle, bins_around(fitter, bounds, member.particle, reach_), level, swarm_);
  }
  fitter.descend(swarm_, TUNE(W1, 3));
  fitter.keep_best(swarm_, whole_blocks(static_cast<double>(swarm_.size()) / 3));
  fitter.descend(swarm_, TUNE(W2, 5));
}

}  // namespace cwswarm

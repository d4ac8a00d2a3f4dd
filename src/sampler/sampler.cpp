#include "sampler/sampler.hpp"

#include <utility>

#include "core/stop.hpp"
#include "sampler/weights.hpp"

namespace cwswarm {

void Sampler::Population::resize(std::size_t count) {
  points.resize(count);
  log_bases.resize(count);
  log_factors.resize(count);
}

void Sampler::Population::set(std::size_t i, const Population& from, std::size_t k) {
  std::ranges::copy(from.points[k], points[i].begin());
  log_bases[i] = from.log_bases[k];
  log_factors[i] = from.log_factors[k];
}

Sampler::Sampler(DifferentialMoves& moves, Points samples, std::vector<double> log_densities)
    : moves_(moves),
      present_{std::move(samples), std::move(log_densities)},
      trials_{{present_.points.dimensions}} {
  present_.resize(present_.points.size());
}

Sampler::Sampler(DifferentialMoves& moves, Points samples, LogDensity base, LogDensity factor)
    : Sampler(moves, std::move(samples), {}) {
  base_ = std::move(base);
  factor_ = std::move(factor);
  base_(present_.points, present_.log_bases);
  factor_(present_.points, present_.log_factors);
}

void Sampler::resample(std::vector<double> values, double scale) {
  const double highest = std::ranges::max(values);
  if (std::isinf(highest)) {
    log_evidence_ = highest;
    return;
  }
  double sum = 0;
  for (double& value : values) sum += value = std::exp(scale * (value - highest));
  log_evidence_ += scale * highest + std::log(sum / static_cast<double>(values.size()));
  const std::vector<std::size_t> parents = draw_indices(values, values.size(), moves_.random());
  trials_.resize(parents.size());
  for (std::size_t i = 0; i < parents.size(); ++i) trials_.set(i, present_, parents[i]);
  std::swap(present_, trials_);
}

void Sampler::change_base(LogDensity base) {
  if (std::isinf(log_evidence_)) return;
  base_ = std::move(base);
  std::vector<double> changes = present_.log_bases;
  base_(present_.points, present_.log_bases);
  std::ranges::transform(present_.log_bases, changes, changes.begin(), std::minus());
  resample(std::move(changes), 1);
}

void Sampler::raise_exponent(double increment) {
  if (std::isinf(log_evidence_)) return;
  exponent_ += increment;
  resample(present_.log_factors, increment);
}

/// Drops the trials that the base rules out, since the factor may be costly or undefined there.
void Sampler::set_trial_factors() {
  std::size_t kept = 0;
  for (std::size_t k = 0; k < origins_.size(); ++k) {
    if (std::isinf(trials_.log_bases[k])) continue;
    if (kept < k) trials_.set(kept, trials_, k);
    origins_[kept] = origins_[k];
    allowed_falls_[kept++] = allowed_falls_[k];
  }
  origins_.resize(kept);
  trials_.resize(kept);
  if (kept > 0) factor_(trials_.points, trials_.log_factors);
}

double Sampler::move() {
  if (std::isinf(log_evidence_)) return 0;
  heed_stop();
  const std::size_t count = present_.log_bases.size();
  trials_.resize(count);
  origins_.clear();
  allowed_falls_.clear();
  for (std::size_t i = 0; i < count; ++i) {
    trials_.set(origins_.size(), present_, i);
    const std::span<double> trial = trials_.points[origins_.size()].first(moves_.dimensions());
    if (const auto fall = moves_.propose(present_.points, i, trial)) {
      origins_.push_back(i);
      allowed_falls_.push_back(*fall);
    }
  }
  trials_.resize(origins_.size());
  base_(trials_.points, trials_.log_bases);
  if (factor_) set_trial_factors();
  double moved = 0;
  for (std::size_t k = 0; k < origins_.size(); ++k) {
    const std::size_t i = origins_[k];
    const double gain = trials_.log_bases[k] - present_.log_bases[i] +
                        exponent_ * (trials_.log_factors[k] - present_.log_factors[i]);
    if (!(gain > -allowed_falls_[k])) continue;
    present_.set(i, trials_, k);
    ++moved;
  }
  return moved / static_cast<double>(count);
}

double Sampler::mix(double moves, double most_steps) {
  double moved = 0;
  for (int steps = 0; moved < moves && steps < most_steps; ++steps) moved += move();
  return moved;
}

void Sampler::redraw_latents(double share, std::size_t group_size) {
  RandomStream& random = moves_.random();
  trials_ = present_;
  for (std::size_t i = 0; i < trials_.log_bases.size(); ++i) {
    const std::span<double> point = trials_.points[i];
    for (std::size_t first = moves_.dimensions(); first < point.size(); first += group_size) {
      if (random.uniform() >= share) continue;
      for (double& latent : point.subspan(first, group_size)) latent = random.uniform();
    }
  }
  factor_(trials_.points, trials_.log_factors);
  for (std::size_t i = 0; i < trials_.log_bases.size(); ++i) {
    const double gain = exponent_ * (trials_.log_factors[i] - present_.log_factors[i]);
    if (random.uniform() < std::exp(gain)) present_.set(i, trials_, i);
  }
}

}  // namespace cwswarm

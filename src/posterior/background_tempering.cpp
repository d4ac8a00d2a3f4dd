#include "posterior/background_tempering.hpp"

#include "core/stop.hpp"
#include "posterior/tuning.hpp"

namespace cwswarm {

BackgroundTempering::BackgroundTempering(const Sampler& sampler, SubbandBackground& background,
                                         std::size_t pulsars, std::vector<BinaryPoint> points)
    : sampler_(sampler), background_(background), pulsars_(pulsars), present_{std::move(points)} {
  present_.choices.resize(present_.points.size() * pulsars);
  for (TermChoice& choice : present_.choices)
    choice = {sampler_.random.uniform(), sampler_.random.uniform()};
  present_.chi_squares.resize(present_.points.size());
  set_corrections(present_);
}

/// Samples with no likelihood are passed over.
void BackgroundTempering::set_corrections(Samples& samples) {
  heed_stop();
  std::vector<std::size_t> places;
  std::vector<Binary> binaries;
  std::vector<TermChoice> choices;
  for (std::size_t i = 0; i < samples.points.size(); ++i) {
    if (std::isinf(samples.chi_squares[i])) continue;
    places.push_back(i);
    binaries.push_back(sampler_.space.binary_at(samples.points[i]).value());
    std::ranges::copy(std::span(samples.choices).subspan(i * pulsars_, pulsars_),
                      std::back_inserter(choices));
  }
  samples.corrections.assign(samples.points.size(), 0.0);
  if (places.empty()) return;
  std::vector<double> values(places.size());
  background_.corrections(
      binaries, sampler_.likelihood.choose_terms(binaries, sampler_.power, choices), values);
  for (std::size_t k = 0; k < places.size(); ++k) samples.corrections[places[k]] = values[k];
}

void BackgroundTempering::copy(const Samples& from, std::size_t i, Samples& to,
                               std::size_t k) const {
  to.points[k] = from.points[i];
  to.chi_squares[k] = from.chi_squares[i];
  to.corrections[k] = from.corrections[i];
  std::copy_n(&from.choices[i * pulsars_], pulsars_, &to.choices[k * pulsars_]);
}

double BackgroundTempering::spread() const {
  const std::vector<double>& values = present_.corrections;
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return std::sqrt(squares / count);
}

double BackgroundTempering::resample(double increment) {
  std::vector<double> weights = present_.corrections;
  const double highest = std::ranges::max(weights);
  double sum = 0;
  for (double& weight : weights) sum += weight = std::exp(increment * (weight - highest));
  const Samples before = present_;
  const std::vector<std::size_t> parents = draw_indices(weights, weights.size(), sampler_.random);
  for (std::size_t i = 0; i < parents.size(); ++i) copy(before, parents[i], present_, i);
  return increment * highest + std::log(sum / static_cast<double>(weights.size()));
}

void BackgroundTempering::move_binaries(double strength) {
  Samples trials = present_;
  const std::span<const double> allowances = sampler_.proposals(present_.points, trials.points);
  sampler_.chi_square(trials.points, trials.chi_squares);
  set_corrections(trials);
  for (std::size_t i = 0; i < allowances.size(); ++i) {
    const double rise = trials.chi_squares[i] - present_.chi_squares[i] -
                        2 * strength * (trials.corrections[i] - present_.corrections[i]);
    if (rise < allowances[i]) copy(trials, i, present_, i);
  }
}

void BackgroundTempering::move_pulsar_terms(double strength) {
  RandomStream& random = sampler_.random;
  Samples trials = present_;
  for (TermChoice& choice : trials.choices) {
    if (random.uniform() < tuning::posterior::redrawn_pulsar_terms)
      choice = {random.uniform(), random.uniform()};
  }
  set_corrections(trials);
  for (std::size_t i = 0; i < trials.points.size(); ++i) {
    if (random.uniform() < std::exp(strength * (trials.corrections[i] - present_.corrections[i])))
      copy(trials, i, present_, i);
  }
}

std::vector<double> BackgroundTempering::run(std::size_t steps) {
  const double increment = 1 / static_cast<double>(steps);
  if (steps > 1) sampler_.chi_square(present_.points, present_.chi_squares);
  double log_ratio = 0;
  for (std::size_t step = 1; step < steps; ++step) {
    log_ratio += resample(increment);
    for (std::size_t n = 0; n < tuning::posterior::background_moves; ++n) {
      move_pulsar_terms(static_cast<double>(step) * increment);
      move_binaries(static_cast<double>(step) * increment);
    }
  }
  std::vector<double> log_weights = present_.corrections;
  for (double& value : log_weights) value = log_ratio + increment * value;
  return log_weights;
}

}  // namespace cwswarm

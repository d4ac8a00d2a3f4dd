#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "core/random.hpp"

namespace cwswarm {

/// `count` indices in proportion to the weights, by systematic resampling, in random order.
inline std::vector<std::size_t> draw_indices(std::span<const double> weights, std::size_t count,
                                             RandomStream& random) {
  const double step =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(count);
  std::vector<std::size_t> indices(count);
  double left = step * random.uniform();
  std::size_t index = 0;
  for (std::size_t i = 0; i < count; ++i, left += step) {
    for (; left >= weights[index] && index + 1 < weights.size(); ++index) left -= weights[index];
    indices[i] = index;
    std::swap(indices[i], indices[random.bits() % (i + 1)]);
  }
  return indices;
}

/// The log of the mean of the exponentials.
inline double log_mean_exp(std::span<const double> values) {
  constexpr double negligible = 30;
  const double highest = std::ranges::max(values);
  double sum = 0;
  for (const double value : values)
    sum += value > highest - negligible ? std::exp(value - highest) : 0;
  return highest + std::log(sum / static_cast<double>(values.size()));
}

/// The index at this quantile of the weights.
template <class Weight>
std::size_t index_at(std::span<const Weight> weights, double quantile) {
  double left = quantile * std::accumulate(weights.begin(), weights.end(), 0.0);
  std::size_t index = 0;
  for (; left >= weights[index] && index + 1 < weights.size(); ++index) left -= weights[index];
  return index;
}

/// The samples of a sequential Monte Carlo. A block holds some of them, as fields[field][lane].
/// A sample's chi-square is minus twice the log of the density that it is drawn from.
template <class Block>
class Population {
 public:
  using Lanes = typename decltype(Block::fields)::value_type;
  using Number = typename Lanes::value_type;
  using ChiSquare = std::function<void(std::span<const Block>, std::span<Number>)>;

  Population(std::vector<Block> samples, std::vector<Number> chi_squares)
      : samples_(std::move(samples)),
        chi_squares_(std::move(chi_squares)),
        trials_(samples_.size()),
        trial_chi_squares_(chi_squares_.size()) {}

  /// Turns samples under the last chi-square into samples under this one, by weighting and
  /// resampling. Returns the log of the mean weight, which estimates the ratio of the two
  /// densities' integrals.
  double change_to(const ChiSquare& chi_square, RandomStream& random) {
    chi_square(samples_, trial_chi_squares_);
    std::vector<double> weights(chi_squares_.size());
    std::ranges::transform(chi_squares_, trial_chi_squares_, weights.begin(), std::minus<double>());
    const double highest = std::ranges::max(weights);
    if (std::isinf(highest)) return highest;
    double sum = 0;
    for (double& weight : weights) sum += weight = std::exp((weight - highest) / 2);

    const std::vector<std::size_t> parents = draw_indices(weights, weights.size(), random);
    for (std::size_t i = 0; i < parents.size(); ++i) {
      copy(samples_, parents[i], trials_, i);
      chi_squares_[i] = trial_chi_squares_[parents[i]];
    }
    std::swap(samples_, trials_);
    return highest / 2 + std::log(sum / static_cast<double>(weights.size()));
  }

  /// One Metropolis step for each sample. Returns the share of them that moved.
  ///
  /// propose(samples, trials) fills the trials, and returns how far each chi-square may rise.
  template <class Propose>
  double move(Propose& propose, const ChiSquare& chi_square) {
    const std::span<const Number> allowances = propose(samples(), std::span(trials_));
    chi_square(trials_, trial_chi_squares_);
    std::size_t moved = 0;
    for (std::size_t i = 0; i < chi_squares_.size(); ++i) {
      if (!(trial_chi_squares_[i] < chi_squares_[i] + allowances[i])) continue;
      copy(trials_, i, samples_, i);
      chi_squares_[i] = trial_chi_squares_[i];
      ++moved;
    }
    return static_cast<double>(moved) / static_cast<double>(chi_squares_.size());
  }

  [[nodiscard]] std::span<const Block> samples() const { return samples_; }
  [[nodiscard]] std::span<const Number> chi_squares() const { return chi_squares_; }

 private:
  static void copy(const std::vector<Block>& from, std::size_t i, std::vector<Block>& to,
                   std::size_t k) {
    constexpr std::size_t lanes = std::tuple_size_v<Lanes>;
    for (std::size_t f = 0; f < Block::field_count; ++f)
      to[k / lanes].fields[f][k % lanes] = from[i / lanes].fields[f][i % lanes];
  }

  std::vector<Block> samples_;
  std::vector<Number> chi_squares_;
  std::vector<Block> trials_;
  std::vector<Number> trial_chi_squares_;
};

}  // namespace cwswarm

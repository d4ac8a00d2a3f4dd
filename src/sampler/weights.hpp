#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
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

/// That index, or without a quantile one that is drawn.
inline std::size_t chosen_index(std::span<const double> weights, std::optional<double> quantile,
                                RandomStream& random) {
  return quantile ? index_at(weights, *quantile) : draw_indices(weights, 1, random).front();
}

}  // namespace cwswarm

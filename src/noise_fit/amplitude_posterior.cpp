#include "noise_fit/amplitude_posterior.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace cwswarm {
namespace {

// Each pulsar's likelihood is smooth from node to node. Their product may be far narrower.
constexpr std::size_t node_steps = 56;
constexpr std::size_t cell_count = 50 * node_steps;
constexpr double prior_width = most_log10_common - least_log10_common;
constexpr double cell_width = prior_width / cell_count;

}  // namespace

double cubic_at(std::span<const double> values, double place) {
  const auto last = static_cast<double>(values.size() - 1);
  place = std::clamp(place, 0.0, last);
  const double first = std::clamp(std::floor(place) - 1, 0.0, last - 3);
  const std::span<const double> y = values.subspan(static_cast<std::size_t>(first), 4);
  const double x = place - first;
  return (x - 2) * (x - 3) * (3 * x * y[1] - (x - 1) * y[0]) / 6 +
         x * (x - 1) * ((x - 2) * y[3] - 3 * (x - 3) * y[2]) / 6;
}

std::vector<double> AmplitudePosterior::nodes() {
  std::vector<double> values(node_steps + 1);
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = least_log10_common + prior_width * static_cast<double>(n) / node_steps;
  return values;
}

double AmplitudePosterior::place_of(double log10_amplitude) {
  return std::clamp((log10_amplitude - least_log10_common) / prior_width, 0.0, 1.0) * node_steps;
}

std::vector<double> AmplitudePosterior::cells() {
  std::vector<double> values(cell_count);
  for (std::size_t n = 0; n < values.size(); ++n)
    values[n] = least_log10_common + cell_width * (static_cast<double>(n) + 0.5);
  return values;
}

AmplitudePosterior::AmplitudePosterior(std::span<const double> log_likelihoods)
    : densities_(cell_count) {
  constexpr double negligible = 40;
  constexpr std::size_t cells_per_step = cell_count / node_steps;
  const double highest = std::ranges::max(log_likelihoods);
  std::ranges::fill(densities_, -std::numeric_limits<double>::infinity());
  for (std::size_t step = 0; step + 1 < log_likelihoods.size(); ++step) {
    if (std::max(log_likelihoods[step], log_likelihoods[step + 1]) < highest - negligible) continue;
    for (std::size_t n = step * cells_per_step; n < (step + 1) * cells_per_step; ++n)
      densities_[n] = cubic_at(log_likelihoods, (static_cast<double>(n) + 0.5) / cells_per_step);
  }
  const auto top = std::ranges::max_element(densities_);
  peak_ = least_log10_common + cell_width * (static_cast<double>(top - densities_.begin()) + 0.5);
  log_evidence_ = *top;
  for (double& value : densities_)
    value = std::isfinite(value) ? std::exp(value - log_evidence_) : 0;
  const double total = cell_width * std::accumulate(densities_.begin(), densities_.end(), 0.0);
  for (double& value : densities_) value /= total;
  log_evidence_ += std::log(total / prior_width);
}

double AmplitudePosterior::end_of_plateau(double fall) const {
  const double level = std::ranges::max(densities_) * std::exp(-fall);
  std::size_t n = cell_count - 1;
  while (densities_[n] < level) --n;
  return least_log10_common + cell_width * (static_cast<double>(n) + 0.5);
}

double AmplitudePosterior::quantile(double probability) const {
  double left = probability / cell_width;
  for (std::size_t n = 0; n < cell_count; left -= densities_[n++]) {
    if (left < densities_[n])
      return least_log10_common + cell_width * (static_cast<double>(n) + left / densities_[n]);
  }
  return most_log10_common;
}

}  // namespace cwswarm

#include "noise_fit/amplitude_posterior.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cwswarm {
namespace {

// Each pulsar's likelihood is smooth from node to node. Their product may be far narrower.
constexpr std::size_t node_steps = 280;
constexpr std::size_t cell_count = 10 * node_steps;
constexpr double prior_width = most_log10_common - least_log10_common;
constexpr double cell_width = prior_width / cell_count;

/// The cubic through the four nearest values.
double cubic_at(std::span<const double> values, double place) {
  const double first = std::clamp(std::floor(place) - 1, 0.0, node_steps - 3.0);
  const std::span<const double> y = values.subspan(static_cast<std::size_t>(first), 4);
  const double x = place - first;
  return (x - 2) * (x - 3) * (3 * x * y[1] - (x - 1) * y[0]) / 6 +
         x * (x - 1) * ((x - 2) * y[3] - 3 * (x - 3) * y[2]) / 6;
}

}  // namespace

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
    : densities_(cells()) {
  for (double& value : densities_) value = cubic_at(log_likelihoods, place_of(value));
  const double highest = std::ranges::max(densities_);
  for (double& value : densities_) value = std::exp(value - highest);
  const double total = cell_width * std::accumulate(densities_.begin(), densities_.end(), 0.0);
  for (double& value : densities_) value /= total;
}

double AmplitudePosterior::peak() const {
  return cells()[std::ranges::max_element(densities_) - densities_.begin()];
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

#include "data/chain_ranks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cwswarm {
namespace {

/// Allowed in a share or a mean rank beyond chance, since a chain's samples are not independent.
constexpr double allowance = 0.1;

/// Kolmogorov's distance of rising values from a uniform distribution between their ends.
double distance_from_uniform(const std::vector<double>& values) {
  double distance = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(values.size() - 1);
    distance =
        std::max(distance,
                 std::abs((values[k] - values.front()) / (values.back() - values.front()) - share));
  }
  return distance;
}

}  // namespace

SampleRanks::SampleRanks(const std::vector<double>& samples)
    : rows_(samples.size()), ranks_(samples.size()) {
  std::iota(rows_.begin(), rows_.end(), 0);
  std::ranges::stable_sort(rows_, {}, [&](std::size_t row) { return samples[row]; });
  std::vector<double> sorted;
  std::vector<double> powers;
  for (const std::size_t row : rows_) {
    ranks_[row] = sorted.size();
    sorted.push_back(samples[row]);
    powers.push_back(std::pow(10.0, samples[row] - samples[rows_.back()]));
  }
  const auto between = [&](double tail) {
    return samples[row_at(tail, true)] - samples[row_at(tail, false)];
  };
  width = between(0.02);
  // In few samples only this ratio shows a narrow peak: 0.52 if uniform, and 0.33 if normal.
  const bool is_peak = width < 1.2 && between(0.25) < 0.42 * width;
  const double chance = 1.6 / std::sqrt(static_cast<double>(samples.size()));
  may_be_prior = !is_peak && std::min(distance_from_uniform(sorted),
                                      distance_from_uniform(powers)) < allowance + chance;
}

std::size_t SampleRanks::row_at(double tail, bool is_high, std::size_t least) const {
  const auto from_end = static_cast<std::size_t>(tail * static_cast<double>(rows_.size()));
  const std::size_t k = std::min(std::max(from_end, least), rows_.size() - 1);
  return rows_[is_high ? rows_.size() - 1 - k : k];
}

bool SampleRanks::depends_on(const SampleRanks& other) const {
  const std::size_t highest = rows_.size() / 10 + 1;
  const auto count = static_cast<double>(highest);
  double mean = 0;
  for (std::size_t k = rows_.size() - highest; k < rows_.size(); ++k)
    mean += static_cast<double>(other.ranks_[rows_[k]]) / static_cast<double>(rows_.size()) / count;
  // That is 3.5 standard deviations of the mean of independent ranks.
  return std::abs(mean - 0.5) > std::max(allowance, 1 / std::sqrt(count));
}

}  // namespace cwswarm

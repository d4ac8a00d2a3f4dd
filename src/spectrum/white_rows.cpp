#include "spectrum/white_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cwswarm {

WhiteRows::WhiteRows(const TimedPulsar& pulsar) : order_(pulsar.rows_by_time()) {
  const auto ecorr_s = [&pulsar](std::size_t row) {
    return pulsar.backend_of.empty() ? 0 : pulsar.backends[pulsar.backend_of[row]].ecorr_s;
  };
  const auto system = [&](std::size_t row) {
    return ecorr_s(row) > 0 ? pulsar.backend_of[row] + 1 : 0;
  };
  std::stable_sort(order_.begin(), order_.end(),
                   [&](std::size_t a, std::size_t b) { return system(a) < system(b); });
  for (const std::size_t row : order_)
    inverse_sigma_.push_back(1 / std::sqrt(pulsar.white_variance(row)));

  for (std::size_t first = 0; first < order_.size(); first += groups_.back().count) {
    const std::size_t leader = order_[first];
    std::size_t end = first + 1;
    while (end < order_.size() && system(leader) != 0 && system(order_[end]) == system(leader) &&
           pulsar.times_s[order_[end]] - pulsar.times_s[leader] < 1) {
      ++end;
    }
    Group group{.first = first, .count = end - first};
    if (group.count > 1) {
      // With u = 1 / sigma, I - shrink u u^T is the inverse root of I + ecorr^2 u u^T.
      const double* const u = &inverse_sigma_[first];
      const double norm = std::inner_product(u, u + group.count, u, 0.0);
      group.shrink = (1 - 1 / std::sqrt(1 + ecorr_s(leader) * ecorr_s(leader) * norm)) / norm;
    }
    groups_.push_back(group);
  }
}

double WhiteRows::weight() const {
  std::vector<double> ones(order_.size(), 1.0);
  whiten(ones);
  return std::inner_product(ones.begin(), ones.end(), ones.begin(), 0.0);
}

void WhiteRows::whiten(std::span<double> column) const {
  for (const Group& group : groups_) whiten(group, &column[group.first], 1);
}

void WhiteRows::whiten(const Group& group, double* values, std::size_t stride) const {
  const double* const u = &inverse_sigma_[group.first];
  double shared = 0;
  for (std::size_t i = 0; i < group.count; ++i) {
    values[i * stride] *= u[i];
    shared += u[i] * values[i * stride];
  }
  for (std::size_t i = 0; i < group.count; ++i) values[i * stride] -= group.shrink * shared * u[i];
}

}  // namespace cwswarm

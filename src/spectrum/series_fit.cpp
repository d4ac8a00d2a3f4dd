#include "spectrum/series_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/constants.hpp"

namespace cwswarm {

SeriesFit::SeriesFit(const NodeLattice& lattice)
    : first_node_(lattice.first_node(lattice.first_epoch_s)) {
  const double span_s = 2 * (lattice.reference_s - lattice.first_epoch_s);
  // One node more, in case rounding has put the last epoch early.
  const std::size_t nodes =
      lattice.node_count(lattice.first_epoch_s, lattice.first_epoch_s + span_s) + 1;
  factor_.resize(nodes + width);
  // Chebyshev's points crowd at the ends, where the nodes beyond the data give the fit most
  // freedom.
  const std::size_t count = 3 * nodes;
  for (std::size_t i = 0; i <= count; ++i) {
    const double angle_rad = pi * static_cast<double>(i) / static_cast<double>(count);
    const double time_s = lattice.first_epoch_s + span_s * (1 - std::cos(angle_rad)) / 2;
    const std::int64_t start = lattice.first_node(time_s);
    times_s_.push_back(time_s - lattice.first_epoch_s);
    starts_.push_back(static_cast<std::size_t>(start - first_node_));
    Row& row = kernel_.emplace_back();
    for (std::size_t k = 0; k < width; ++k)
      row[k] = lattice.kernel(time_s, start + static_cast<std::int64_t>(k));
    for (std::size_t k = 0; k < width; ++k) {
      for (std::size_t l = k; l < width; ++l) factor_[starts_.back() + k][l - k] += row[k] * row[l];
    }
  }
  // The outermost nodes hardly reach the data, so the equations need a ridge.
  constexpr double ridge = 1e-13;
  double largest = 0;
  for (const Row& column : factor_) largest = std::max(largest, column[0]);
  for (std::size_t n = 0; n < nodes; ++n) {
    Row& column = factor_[n];
    column[0] += ridge * largest;
    const double root = std::sqrt(column[0]);
    for (double& entry : column) entry /= root;
    for (std::size_t k = 1; k < width; ++k) {
      for (std::size_t l = k; l < width; ++l) factor_[n + k][l - k] -= column[k] * column[l];
    }
  }
  factor_.resize(nodes);
}

std::vector<double> SeriesFit::on_nodes(std::span<const double> samples) const {
  std::vector<double> values(factor_.size() + width);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    for (std::size_t k = 0; k < width; ++k) values[starts_[i] + k] += kernel_[i][k] * samples[i];
  }
  for (std::size_t n = 0; n < factor_.size(); ++n) {
    values[n] /= factor_[n][0];
    for (std::size_t k = 1; k < width; ++k) values[n + k] -= factor_[n][k] * values[n];
  }
  for (std::size_t n = factor_.size(); n-- > 0;) {
    for (std::size_t k = 1; k < width; ++k) values[n] -= factor_[n][k] * values[n + k];
    values[n] /= factor_[n][0];
  }
  return values;
}

double SeriesFit::share_left_out(std::span<const double> samples,
                                 std::span<const double> on_nodes) const {
  double error = 0;
  double total = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double miss = std::inner_product(kernel_[i].begin(), kernel_[i].end(),
                                           &on_nodes[starts_[i]], -samples[i]);
    error += miss * miss;
    total += samples[i] * samples[i];
  }
  return total > 0 ? std::sqrt(error / total) : 0;
}

}  // namespace cwswarm

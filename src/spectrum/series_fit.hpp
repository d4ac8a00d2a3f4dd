#pragma once

#include <array>
#include <span>
#include <vector>

#include "spectrum/node_lattice.hpp"

namespace cwswarm {

/// Carries any smooth function of time onto the nodes: it finds the values whose sum over the
/// kernel fits the function best between the first and the last epoch. It holds a frequency up to
/// 1.6 times the lattice's highest_hz() to 1e-4, and one up to highest_hz() to 1e-7.
class SeriesFit {
 public:
  explicit SeriesFit(const NodeLattice& lattice);

  /// Where the function is needed, in seconds from the first epoch. They rise.
  [[nodiscard]] std::span<const double> times_s() const { return times_s_; }

  [[nodiscard]] std::int64_t first_node() const { return first_node_; }

  /// From first_node() on. It is linear in the samples.
  [[nodiscard]] std::vector<double> on_nodes(std::span<const double> samples) const;

  /// The root-mean-square error of a fit, as a share of that of the samples.
  [[nodiscard]] double share_left_out(std::span<const double> samples,
                                      std::span<const double> on_nodes) const;

 private:
  static constexpr std::size_t width = NodeLattice::kernel_width + 1;
  using Row = std::array<double, width>;

  std::int64_t first_node_;
  std::vector<double> times_s_;
  std::vector<std::size_t> starts_;  ///< the first node that each time reaches
  std::vector<Row> kernel_;
  std::vector<Row> factor_;  ///< Cholesky's of the normal equations: each column from its diagonal
};

}  // namespace cwswarm

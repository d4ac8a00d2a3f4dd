#pragma once

#include <span>
#include <vector>

#include "spectrum/compressed_pulsar.hpp"
#include "spectrum/node_lattice.hpp"

namespace cwswarm {

/// Of a symmetric matrix. Their transforms give the metric at all frequencies.
struct DiagonalSums {
  std::vector<double> diagonals;  ///< by distance from the main one
  std::vector<double> antidiagonals;
};

/// Reads the lower triangle.
DiagonalSums diagonal_sums(std::span<const double> covariance, std::size_t nodes);

/// The metric in every bin, from the covariance on the nodes and its factor. `weight` is the
/// pulsar's sum of 1 / sigma^2, the scale of their rounding errors.
std::vector<Metric> node_metrics(const NodeLattice& lattice, std::int64_t first_node,
                                 std::span<const double> covariance, const NodeFactor& factor,
                                 double weight);

}  // namespace cwswarm

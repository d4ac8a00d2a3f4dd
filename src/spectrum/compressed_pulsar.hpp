#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// A direction is dropped where its metric is below this share of the pulsar's white-noise weight,
/// the sum of 1 / sigma^2. That is a millionth of the sensitivity in amplitude.
inline constexpr double blind_tolerance = 1e-12;

/// L in Q = L L^T, for the covariance Q of a pulsar's weighted residuals on the nodes.
class NodeFactor {
 public:
  NodeFactor() = default;

  /// A pivoted Cholesky factor of a full symmetric matrix, ending at the first pivot that is at
  /// most `floor`.
  NodeFactor(std::span<const double> covariance, std::size_t nodes, double floor);

  [[nodiscard]] std::size_t nodes() const { return order_.size(); }
  [[nodiscard]] std::size_t rank() const { return rank_; }

  /// on_nodes = L unit. `scratch` and `on_nodes` hold nodes() values, and `unit` rank().
  void multiply(std::span<const double> unit, std::span<double> on_nodes,
                std::span<double> scratch) const;

  /// unit = L^T on_nodes.
  void multiply_transposed(std::span<const double> on_nodes, std::span<double> unit,
                           std::span<double> scratch) const;

  void append_to(std::vector<double>& numbers) const;

  /// Takes what append_to wrote from the front of `numbers`.
  static NodeFactor take_from(std::span<const double>& numbers);

 private:
  std::size_t rank_ = 0;
  std::vector<std::size_t> order_;  ///< the nodes, pivots first
  std::vector<double> panels_;      ///< blocks of columns, without the zeros above them
};

/// A pulsar's noise on the nodes in two parts, where some power laws may be other than assumed: it
/// is loadings x their coefficients + rest x unit deviates. As assumed, each coefficient has unit
/// variance.
struct FreeNoise {
  NodeFactor rest;
  std::vector<double> loadings;  ///< [coefficient][node]

  // Of the common process's coefficients, given this pulsar's data alone.
  std::vector<double> common_precision;
  std::vector<double> common_mean;
};

/// All that a search or a simulation needs of one pulsar, however many arrival times it has.
struct CompressedPulsar {
  std::int64_t first_node = 0;
  NodeFactor factor;
  std::vector<double> observed;  ///< the weighted residuals on the nodes
  std::vector<Metric> metrics;   ///< one per bin of the grid
  double chi_square = 0;
  std::size_t timing_rank = 0;  ///< independent columns of the timing model
  FreeNoise free_noise;         ///< empty unless it comes from a ReducedPulsar

  [[nodiscard]] std::size_t free_columns() const {
    return free_noise.loadings.size() / factor.nodes();
  }

  /// As plain numbers, to pass between ranks.
  [[nodiscard]] std::vector<double> packed() const;
  static CompressedPulsar unpacked(std::span<const double> numbers);
};

}  // namespace cwswarm

#pragma once

#include <span>
#include <vector>

#include "noise_fit/noise_table.hpp"

namespace cwswarm {

/// Which power laws a pulsar has free, in this order, and where the second is tried.
struct NoiseFitGrid {
  bool has_red_noise = false;
  std::vector<double> log10_common;  ///< evenly spaced; empty if there is no free common process
  double common_gamma = 0;
};

/// One pulsar's likelihood on a grid over its red noise and the common amplitude.
class RedNoiseTable {
 public:
  RedNoiseTable(const ReducedPulsar& pulsar, const NoiseFitGrid& grid);

  /// The log of the likelihood's mean over the red noise, up to a constant, at each amplitude.
  [[nodiscard]] const std::vector<double>& log_marginals() const { return log_marginals_; }

  // `place` counts along the common amplitudes, and may lie between two.

  /// Negligible noise if its Bayes factor is below 1. The likeliest would then only fit chance, and
  /// lower every statistic.
  [[nodiscard]] PowerLawShape likeliest(double place) const;

  [[nodiscard]] PowerLawShape draw(double place, double uniform) const;

 private:
  /// Amplitudes that are too weak to matter share one cell, from `shape` upward.
  struct Cell {
    PowerLawShape shape;
    std::size_t steps = 1;
    std::vector<double> log_likelihoods;  ///< by common amplitude
  };

  void add_cells_with_slope(double gamma, const ReducedPulsar& pulsar, const NoiseFitGrid& grid);
  [[nodiscard]] std::vector<double> log_likelihoods_at(double place) const;

  std::vector<Cell> cells_;
  std::vector<double> log_marginals_;
};

}  // namespace cwswarm

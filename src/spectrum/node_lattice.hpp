#pragma once

#include <cstddef>
#include <cstdint>

#include "spectrum/frequency_grid.hpp"

namespace cwswarm {

/// Evenly spaced times, the nodes, that stand in for the arrival times. Up to highest_hz(), and to
/// about 1e-13,
///
///     exp(2 pi i f t) = sum_n kernel((t - t_n) / spacing) exp(2 pi i f t_n) / gain(f),
///
/// so all that the data say about the band is held by a few numbers per node.
struct NodeLattice {
  static constexpr std::size_t kernel_width = 15;  ///< in nodes

  FrequencyGrid grid;
  double first_epoch_s = 0;  ///< since MJD 0
  double reference_s = 0;    ///< the time of node 0, in the middle of the data
  std::size_t fft_size = 0;  ///< a transform of this many nodes has the grid's step

  [[nodiscard]] double spacing_s() const {
    return 1 / (static_cast<double>(fft_size) * grid.step_hz);
  }
  [[nodiscard]] double highest_hz() const { return 0.25 / spacing_s(); }

  /// The first of the nodes that a time reaches.
  [[nodiscard]] std::int64_t first_node(double time_s) const;

  /// How many nodes the times from `first_s` to `last_s` reach.
  [[nodiscard]] std::size_t node_count(double first_s, double last_s) const;

  [[nodiscard]] double kernel(double time_s, std::int64_t node) const;
  [[nodiscard]] double gain(double frequency_hz) const;

  /// 2 pi f (t_node - reference) for a bin of the grid, reduced exactly to [0, 2 pi).
  [[nodiscard]] double phase_rad(std::size_t bin, std::int64_t node) const;
};

/// The coarsest lattice that serves the grid, for data between these times.
NodeLattice node_lattice(const FrequencyGrid& grid, double first_s, double last_s);

}  // namespace cwswarm

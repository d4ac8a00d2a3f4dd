#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "spectrum/compressed_pulsar.hpp"
#include "spectrum/node_lattice.hpp"

namespace cwswarm {

struct PowerLawShape {
  double log10_amplitude = 0;
  double gamma = 0;

  bool operator==(const PowerLawShape&) const = default;
};

/// The shape at which a ReducedPulsar holds the columns of its power laws.
inline constexpr PowerLawShape unit_shape{.log10_amplitude = -15, .gamma = 0};

/// One pulsar's likelihood with some of its power laws left free. Its timing model and all other
/// noise are in the weights W. F holds the free laws' cosines and sines, K the kernel's values on
/// the nodes, and r the residuals. Matrices are stored column by column.
struct ReducedPulsar {
  std::int64_t first_node = 0;
  std::size_t timing_rank = 0;
  double weight = 0;       ///< see node_metrics
  double pivot_floor = 0;  ///< see NodeFactor

  std::vector<std::vector<double>> per_year;  ///< each free law's frequencies
  std::vector<double> covariance;             ///< K^T W K
  std::vector<double> on_nodes;               ///< [F r]^T W K
  std::vector<double> gram;                   ///< [F r]^T W [F r]

  [[nodiscard]] std::size_t columns() const;

  /// What turns one law's columns from the unit shape into this one.
  [[nodiscard]] std::vector<double> scales(std::size_t law, PowerLawShape shape) const;

  /// The same for all laws, one after another.
  [[nodiscard]] std::vector<double> scales(std::span<const PowerLawShape> shapes) const;

  /// With a shape for each free law. The result has its `free_noise`, where the last law counts as
  /// the common process. Throws InputError for a law that is too strong to compute with.
  [[nodiscard]] CompressedPulsar compressed(const NodeLattice& lattice,
                                            std::span<const PowerLawShape> shapes,
                                            const std::string& name) const;

  /// With all its fixed noise times a factor.
  [[nodiscard]] ReducedPulsar with_noise_times(double factor) const;

  /// Keeps only the first components of the last law.
  void shorten_last_law(std::size_t components);

  /// The same with the wideband functions in place of its nodes, which are theirs from `offset` on.
  [[nodiscard]] ReducedPulsar on_functions(const WidebandModel& wideband, std::size_t offset) const;

  [[nodiscard]] std::vector<double> packed() const;
  static ReducedPulsar unpacked(std::span<const double> numbers);
};

[[noreturn]] void refuse_overwhelming_noise(const std::string& pulsar);

}  // namespace cwswarm

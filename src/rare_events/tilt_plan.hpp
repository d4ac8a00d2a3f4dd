#pragma once

#include <optional>
#include <vector>

#include "core/random.hpp"
#include "kernels/tilt_kernels.hpp"
#include "rare_events/cell_noise.hpp"
#include "statistics/statistic.hpp"

namespace cwswarm {

/// The two waves from one direction, in one cell. Making them orthonormal keeps a list of sources
/// as dense where the best pulsars see little.
struct Polarisations {
  Eigen::MatrixX2cd whitened;  ///< what they add to the data
  Eigen::MatrixX2cd mixed;     ///< the deviates that raise those most, which are orthonormal
};

/// What the tilts of all cells are made from: their strengths, and lists of directions and sources.
class TiltPlan {
 public:
  static constexpr std::size_t sources_per_direction = 16;

  /// `cells` is how many the tail is spread over.
  TiltPlan(TailShape shape, Spectrum& array, std::optional<SkyPosition> target, double cells,
           const CellNoise& typical);

  [[nodiscard]] TailShape shape() const { return shape_; }
  [[nodiscard]] bool has_target() const { return has_target_; }

  /// A tilt with the Kullback-Leibler divergence D draws events of a probability near exp(-D). This
  /// is D for the tilts from 0 to 1, which reach false-alarm probabilities from 0.1 to 1e-13.
  [[nodiscard]] double divergence(double place) const;

  [[nodiscard]] std::size_t directions() const { return patterns_.size() / pulsars_ * block_size; }
  [[nodiscard]] Polarisations waves(const CellNoise& cell, std::size_t direction) const;

  /// Of a listed source's Earth term, in the two waves of its direction.
  [[nodiscard]] Eigen::Vector2cd amplitudes(std::size_t direction, std::size_t source) const;

  // Of the mixtures over the lists; see tilt_kernels.hpp.
  [[nodiscard]] double earth_terms_log_ratio(const CellNoise& cell, const Eigen::VectorXd& deviates,
                                             std::span<const float> variances) const;
  [[nodiscard]] double sources_log_ratio(const CellNoise& cell,
                                         const Eigen::VectorXd& deviates) const;

 private:
  void list_patterns(const std::vector<Pulsar>& pulsars, const std::vector<SkyFrame>& frames);
  void list_sources(const CellNoise& typical);

  TailShape shape_;
  bool has_target_;
  double log_cells_;
  std::size_t pulsars_;
  std::vector<BasisBlock> patterns_;
  std::vector<ListedSources> sources_;
};

}  // namespace cwswarm

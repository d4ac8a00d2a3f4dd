#pragma once

#include <memory>

#include "rare_events/tilt_plan.hpp"

namespace cwswarm {

/// A mixture of distributions of one cell's deviates, under which a statistic is often high there.
/// Any mixture gives unbiased probabilities. A good one gives small errors.
class Tilts {
 public:
  virtual ~Tilts() = default;

  [[nodiscard]] virtual Eigen::VectorXd draw(RandomStream& random) const = 0;

  /// The log of the mixture's density over that of noise.
  [[nodiscard]] virtual double log_ratio(const Eigen::VectorXd& deviates) const = 0;
};

/// Raises the variance of all deviates, most of those that the noise has most of. `cell` must
/// outlive the tilts, here and below.
std::unique_ptr<Tilts> make_power_tilts(const TiltPlan& plan, const CellNoise& cell);

// These add an Earth term, or a whole source. `plan` must outlive the tilts too.
std::unique_ptr<Tilts> make_earth_tilts(const TiltPlan& plan, const CellNoise& cell);
std::unique_ptr<Tilts> make_source_tilts(const TiltPlan& plan, const CellNoise& cell);

inline Eigen::VectorXd unit_deviates(Eigen::Index count, RandomStream& random) {
  Eigen::VectorXd deviates(count);
  random.fill_normal({deviates.data(), static_cast<std::size_t>(count)});
  return deviates;
}

}  // namespace cwswarm

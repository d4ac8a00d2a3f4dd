// Noise with more variance in the four amplitudes of an Earth term, from any of many directions.
#include <array>

#include "rare_events/tilts.hpp"

namespace cwswarm {
namespace {

class EarthTilts final : public Tilts {
 public:
  EarthTilts(const TiltPlan& plan, const CellNoise& cell) : plan_(plan), cell_(cell) {
    // About the log of the number of directions that can be told apart.
    const double log_distinct = plan.has_target() ? 0 : 5;
    for (std::size_t n = 0; n < variances_.size(); ++n) {
      const double place = (static_cast<double>(n) + 0.5) / static_cast<double>(variances_.size());
      variances_[n] = static_cast<float>(1 + (plan.divergence(place) + log_distinct) / 2);
    }
  }

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& random) const override {
    const Eigen::MatrixX2cd waves = plan_.waves(cell_, random.bits() % plan_.directions()).mixed;
    const double added = std::sqrt(variances_[random.bits() % variances_.size()] - 1.0);
    const Eigen::VectorXcd earth = waves * as_complex(added * unit_deviates(4, random));
    return as_parts(earth) + unit_deviates(2 * earth.size(), random);
  }

  [[nodiscard]] double log_ratio(const Eigen::VectorXd& deviates) const override {
    return plan_.earth_terms_log_ratio(cell_, deviates, variances_);
  }

 private:
  const TiltPlan& plan_;
  const CellNoise& cell_;
  std::array<float, 3> variances_{};
};

}  // namespace

std::unique_ptr<Tilts> make_earth_tilts(const TiltPlan& plan, const CellNoise& cell) {
  return std::make_unique<EarthTilts>(plan, cell);
}

}  // namespace cwswarm

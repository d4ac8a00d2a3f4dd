// The density of noise times exp(theta 2Fp / 2), for several theta.
#include <algorithm>

#include "rare_events/tilts.hpp"
#include "sampler/weights.hpp"

namespace cwswarm {
namespace {

class PowerTilts final : public Tilts {
 public:
  PowerTilts(const TiltPlan& plan, const CellNoise& cell) : cell_(cell) {
    constexpr int count = 12;
    const auto numbers = static_cast<double>(cell.variances().size());
    // `full` fits one number of each pulsar, and some more by its search. The others' share of the
    // divergence does not raise it.
    const double fitted = plan.shape() == TailShape::fitted_phases
                              ? std::min(numbers, numbers / 2 + (plan.has_target() ? 5 : 10))
                              : numbers;
    for (int n = 0; n < count; ++n)
      thetas_.push_back(theta_for(plan.divergence((n + 0.5) / count) * numbers / fitted));
  }

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& random) const override {
    const Eigen::ArrayXd precisions = precisions_at(thetas_[random.bits() % thetas_.size()]);
    return cell_.from_axes(unit_deviates(precisions.size(), random).array() / precisions.sqrt());
  }

  [[nodiscard]] double log_ratio(const Eigen::VectorXd& deviates) const override {
    const double power = (cell_.variances() * cell_.to_axes(deviates).array().square()).sum();
    std::vector<double> values;
    values.reserve(thetas_.size());
    for (const double theta : thetas_)
      values.push_back((theta * power + precisions_at(theta).log().sum()) / 2);
    return log_mean_exp(values);
  }

 private:
  [[nodiscard]] Eigen::ArrayXd precisions_at(double theta) const {
    return 1 - theta * cell_.variances();
  }

  [[nodiscard]] double theta_for(double divergence) const {
    double low = 0;
    double high = 1 / std::max(1.0, cell_.variances().maxCoeff());
    for (int halving = 0; halving < 12; ++halving) {
      const double theta = (low + high) / 2;
      const Eigen::ArrayXd precisions = precisions_at(theta);
      ((1 / precisions - 1 + precisions.log()).sum() / 2 < divergence ? low : high) = theta;
    }
    return low;
  }

  const CellNoise& cell_;
  std::vector<double> thetas_;
};

}  // namespace

std::unique_ptr<Tilts> make_power_tilts(const TiltPlan& plan, const CellNoise& cell) {
  return std::make_unique<PowerTilts>(plan, cell);
}

}  // namespace cwswarm

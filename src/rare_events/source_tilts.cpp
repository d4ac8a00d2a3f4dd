// Noise with a source of a list added. Its Earth term has a fixed size and any phase. Its pulsar
// terms are Gaussian: that is nearly as good as their true rings, and has a closed form.
#include "rare_events/tilts.hpp"

namespace cwswarm {
namespace {

class SourceTilts final : public Tilts {
 public:
  SourceTilts(const TiltPlan& plan, const CellNoise& cell) : plan_(plan), cell_(cell) {}

  [[nodiscard]] Eigen::VectorXd draw(RandomStream& random) const override {
    const std::size_t direction = random.bits() % plan_.directions();
    Eigen::Vector2cd amplitudes =
        plan_.amplitudes(direction, random.bits() % TiltPlan::sources_per_direction);
    amplitudes *= std::polar(1.0, random.uniform(0, two_pi));
    const Polarisations waves = plan_.waves(cell_, direction);
    const Eigen::VectorXd spreads = (1 + (waves.whitened * amplitudes).array().abs2() / 2).sqrt();
    const Eigen::VectorXcd noise = as_complex(unit_deviates(2 * spreads.size(), random));
    return as_parts(waves.mixed * amplitudes + noise.cwiseProduct(spreads));
  }

  [[nodiscard]] double log_ratio(const Eigen::VectorXd& deviates) const override {
    return plan_.sources_log_ratio(cell_, deviates);
  }

 private:
  const TiltPlan& plan_;
  const CellNoise& cell_;
};

}  // namespace

std::unique_ptr<Tilts> make_source_tilts(const TiltPlan& plan, const CellNoise& cell) {
  return std::make_unique<SourceTilts>(plan, cell);
}

}  // namespace cwswarm

#include "model/source_space.hpp"

namespace cwswarm {
namespace {

class UnitCubeSpace final : public SourceSpace {
 public:
  using Transform = std::function<ModelSource(std::span<const double>)>;

  UnitCubeSpace(std::size_t dimensions, Transform transform)
      : dimensions_(dimensions), transform_(std::move(transform)) {}

  [[nodiscard]] std::vector<Coordinate> coordinates() const override {
    return std::vector<Coordinate>(dimensions_);
  }

  double draw(std::span<double> point, double /*top_snr*/, RandomStream& random) const override {
    for (double& value : point) value = random.uniform();
    return 0;
  }

  double place(std::span<const double> point, std::vector<TrialSource>& trials) const override {
    trials.emplace_back(source_at(point));
    return 1;
  }

  [[nodiscard]] ModelSource source_at(std::span<const double> point) const override {
    return transform_(point.first(dimensions_));
  }

 private:
  std::size_t dimensions_;
  Transform transform_;
};

}  // namespace

std::unique_ptr<SourceSpace> unit_cube_space(std::size_t dimensions,
                                             UnitCubeSpace::Transform source_at) {
  return std::make_unique<UnitCubeSpace>(dimensions, std::move(source_at));
}

}  // namespace cwswarm

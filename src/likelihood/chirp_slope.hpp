#pragma once

#include "likelihood/chirp_terms.hpp"

namespace cwswarm {

/// The parameters in which a binary moves: two angles in radians, the frequency at the first epoch
/// in cycles, the rate in a unit that the caller gives, and the amplitudes in the array's unit.
namespace axis {
enum : Eigen::Index { east, north, frequency, rate, amplitudes, count = amplitudes + 4 };
}

using Step = Eigen::Matrix<double, axis::count, 1>;
using Curvature = Eigen::Matrix<double, axis::count, axis::count>;

struct Slope {
  double value = 0;
  Step gradient = Step::Zero();
};

/// Twice the log of the likelihood ratio of an evolving binary with free phases, and its gradient.
class ChirpSlope {
 public:
  explicit ChirpSlope(ArrayProducts& array) : array_(array), spacing_(array) {}

  /// The expansion must be near the binary. `curvature`, if given, is set to a positive estimate of
  /// minus the second derivatives.
  Slope at(const Binary& binary, EarthExpansion& expansion, const Tempering& tempering,
           double rate_unit_hz, Curvature* curvature = nullptr);

 private:
  struct EarthWave;
  struct Response;

  void add_curvature(std::size_t pulsar, const EarthExpansion& expansion, const EarthWave& wave,
                     const Response& response, Curvature& curvature) const;

  ArrayProducts& array_;
  NodeSpacing spacing_;
  std::vector<float> scratch_;
};

}  // namespace cwswarm

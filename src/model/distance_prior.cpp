#include "model/distance_prior.hpp"

#include <algorithm>
#include <cmath>

namespace cwswarm {

DistancePrior::DistancePrior(const Pulsar& pulsar) : width(std::log(unknown_distance_factor)) {
  if (!pulsar.distance_kpc) return;
  centre_kpc = *pulsar.distance_kpc;
  width = pulsar.distance_error_kpc && centre_kpc > 0 ? *pulsar.distance_error_kpc / centre_kpc
                                                      : default_distance_error;
  // Just short of zero, where a distance from a parallax is infinite.
  const double to_zero = width * reach < 1 ? reach : (1 - 1e-6) / width;
  shape = pulsar.distance_from_parallax ? Gaussian::in_parallax : Gaussian::in_distance;
  if (pulsar.distance_from_parallax) {
    highest_deviate = to_zero;
  } else {
    lowest_deviate = -to_zero;
  }
}

double DistancePrior::distance_kpc(double deviate) const {
  switch (shape) {
    case Gaussian::in_distance:
      return centre_kpc * (1 + width * deviate);
    case Gaussian::in_parallax:
      return centre_kpc / (1 - width * deviate);
    case Gaussian::in_logarithm:
      break;
  }
  return centre_kpc * std::exp(width * deviate);
}

double DistancePrior::probability() const {
  return (std::erf(highest_deviate / std::numbers::sqrt2) -
          std::erf(lowest_deviate / std::numbers::sqrt2)) /
         2;
}

double DistancePrior::draw_kpc(RandomStream& random) const {
  for (;;) {
    const double deviate = random.normal();
    if (deviate > lowest_deviate && deviate < highest_deviate) return distance_kpc(deviate);
  }
}

}  // namespace cwswarm

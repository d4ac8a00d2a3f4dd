#pragma once

#include "core/random.hpp"
#include "model/pulsar.hpp"

namespace cwswarm {

/// Of a pulsar whose distance has no error, unless --distance-error gives another.
inline constexpr double default_distance_error = 0.2;

// A pulsar with no distance has a log-normal one, whose 95% range of 0.16 to 6.3 kpc holds nearly
// all the pulsars of today's arrays.
inline constexpr double unknown_distance_kpc = 1;
inline constexpr double unknown_distance_factor = 2.5;

/// What is known of a pulsar's distance, as a rising function of a standard normal deviate.
struct DistancePrior {
  enum class Gaussian { in_distance, in_parallax, in_logarithm };

  /// Every prior ends at this many standard deviations, or where the distance or parallax is 0.
  static constexpr double reach = 6;

  explicit DistancePrior(const Pulsar& pulsar);

  Gaussian shape = Gaussian::in_logarithm;
  double centre_kpc = unknown_distance_kpc;
  double width = 0;  ///< one standard deviation, relative to the centre
  double lowest_deviate = -reach;
  double highest_deviate = reach;

  [[nodiscard]] double distance_kpc(double deviate) const;

  /// The normal probability between the two ends, which normalises the prior.
  [[nodiscard]] double probability() const;

  [[nodiscard]] double draw_kpc(RandomStream& random) const;
};

/// Gives the pulsar's distance this relative error, if it has none of its own.
inline void assume_distance_error(Pulsar& pulsar, std::optional<double> relative_error) {
  if (relative_error && pulsar.distance_kpc && !pulsar.distance_error_kpc)
    pulsar.distance_error_kpc = *relative_error * *pulsar.distance_kpc;
}

/// Zhu et al. (2016), eq. 6: how much earlier the wave passed the pulsar, per kiloparsec.
inline double delay_s_per_kpc(Vector3 source, Vector3 pulsar) {
  const Vector3 offset = pulsar - source;
  return kiloparsec_m / light_speed_m_s * dot(offset, offset) / 2;
}

}  // namespace cwswarm

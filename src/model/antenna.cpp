#include "model/antenna.hpp"

namespace cwswarm {

AntennaPattern antenna_pattern(const SkyFrame& source, Vector3 pulsar) {
  const Vector3 offset = pulsar - source.direction;
  const double chord_squared = dot(offset, offset);  // 2 (1 - cos theta)
  // Closer than this, the direction of the offset is only rounding error.
  constexpr double on_the_pulsar = 1e-26;
  if (chord_squared < on_the_pulsar) return {};
  const double east = dot(offset, source.east);
  const double north = dot(offset, source.north);
  return {.plus = (north * north - east * east) / chord_squared,
          .cross = -2 * east * north / chord_squared};
}

}  // namespace cwswarm

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/sky.hpp"

namespace cwswarm {

/// A HEALPix pixel in the NESTED scheme, with nside = 2^order.
struct SkyPixel {
  int order = 0;
  std::int64_t index = 0;
  double probability = 0;

  [[nodiscard]] double area_sr() const;
  [[nodiscard]] SkyPosition centre() const;
};

/// A probability distribution over the sky, on pixels of mixed sizes that cover it once.
struct SkyMap {
  std::vector<SkyPixel> pixels;

  [[nodiscard]] int finest_order() const;

  /// The area of the smallest region that holds `probability`.
  [[nodiscard]] double credible_area_sr(double probability) const;

  /// The probability in the smallest such region that reaches `position`.
  [[nodiscard]] double credible_level(SkyPosition position) const;
  [[nodiscard]] std::vector<double> credible_levels(std::span<const SkyPosition> positions) const;

  /// The probability in each NESTED pixel of one order.
  [[nodiscard]] std::vector<double> flattened(int order) const;
};

/// False in a build without HEALPix, where making or querying a map throws InputError.
bool sky_maps_available();

/// The map of samples from a distribution. Pixels are split while they hold enough samples, so the
/// resolution follows the distribution's width. `independent` is what the samples are worth.
SkyMap sky_map_from_samples(std::span<const Vector3> directions, double independent);

}  // namespace cwswarm

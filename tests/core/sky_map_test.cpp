#include "core/sky_map.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "core/constants.hpp"
#include "core/random.hpp"

namespace cwswarm {
namespace {

std::vector<Vector3> gaussian_spot(SkyPosition centre, double sigma_rad, std::size_t count,
                                   std::uint64_t seed) {
  RandomStream random({.seed = seed}, Purpose::sky_map);
  const SkyFrame frame = sky_frame(centre);
  std::vector<Vector3> samples(count);
  for (Vector3& sample : samples) {
    const double east = sigma_rad * random.normal();
    sample =
        normalised(frame.direction + east * frame.east + sigma_rad * random.normal() * frame.north);
  }
  return samples;
}

TEST(SkyMap, RegionsOfAGaussianSpotHaveItsAreasAndHoldFreshSamples) {
  if (!sky_maps_available()) GTEST_SKIP() << "built without HEALPix";
  constexpr std::size_t count = 20000;
  for (const SkyPosition centre : {SkyPosition{0, 0}, {2, pi / 2}, {4, -0.7}}) {
    for (const double sigma_rad : {0.05, 0.002}) {
      const SkyMap map = sky_map_from_samples(gaussian_spot(centre, sigma_rad, count, 1), count);
      std::vector<SkyPosition> fresh;
      for (const Vector3& v : gaussian_spot(centre, sigma_rad, count, 2))
        fresh.push_back(sky_position(v));
      const std::vector<double> levels = map.credible_levels(fresh);
      for (const double level : {0.5, 0.9}) {
        const double area_sr = -two_pi * sigma_rad * sigma_rad * std::log(1 - level);
        EXPECT_NEAR(map.credible_area_sr(level) / area_sr, 1, 0.08);
        double inside = 0;
        for (const double found : levels) inside += found < level ? 1 : 0;
        // Both sets of samples scatter.
        EXPECT_NEAR(inside / count, level, 4 * std::sqrt(2 * level * (1 - level) / count));
      }
    }
  }
}

TEST(SkyMap, CoversTheSkyOnceAndSumsToOneAtEveryOrder) {
  if (!sky_maps_available()) GTEST_SKIP() << "built without HEALPix";
  const SkyMap map = sky_map_from_samples(gaussian_spot({1, 1}, 0.05, 5000, 3), 5000);
  double area_sr = 0;
  for (const SkyPixel& pixel : map.pixels) {
    area_sr += pixel.area_sr();
    EXPECT_GT(pixel.probability, 0);
  }
  EXPECT_NEAR(area_sr, 4 * pi, 1e-10);
  for (const int order : {0, 3, map.finest_order()}) {
    const std::vector<double> flat = map.flattened(order);
    EXPECT_NEAR(std::accumulate(flat.begin(), flat.end(), 0.0), 1, 1e-10);
  }
}

}  // namespace
}  // namespace cwswarm

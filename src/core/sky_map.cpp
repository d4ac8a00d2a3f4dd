#include "core/sky_map.hpp"

#ifdef CWSWARM_HAS_HEALPIX
#include <healpix_base.h>
#endif

#include <algorithm>
#include <array>
#include <numeric>

#include "core/constants.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

/// Pixels of 6 arcseconds. Single precision would show in finer ones.
constexpr int deepest_order = 15;
constexpr std::int64_t base_pixels = 12;

#ifdef CWSWARM_HAS_HEALPIX
constexpr bool has_healpix = true;

std::int64_t deepest_index(Vector3 direction) {
  static const Healpix_Base2 pixels(deepest_order, NEST);
  return pixels.vec2pix({direction.x, direction.y, direction.z});
}

Vector3 pixel_centre(int order, std::int64_t index) {
  const vec3 centre = Healpix_Base2(order, NEST).pix2vec(index);
  return {centre.x, centre.y, centre.z};
}
#else
constexpr bool has_healpix = false;
constexpr const char* no_healpix =
    "this build has no sky maps; install HEALPix C++ (libhealpix-cxx-dev) and build again";

std::int64_t deepest_index(Vector3 /*direction*/) { throw InputError(no_healpix); }
Vector3 pixel_centre(int /*order*/, std::int64_t /*index*/) { throw InputError(no_healpix); }
#endif

/// In the NESTED scheme, the pixels inside a coarser one are consecutive.
std::int64_t first_inside(int order, std::int64_t index, int finer_order) {
  return index << (2 * (finer_order - order));
}

double pixel_density(const SkyPixel& pixel) { return pixel.probability / pixel.area_sr(); }

std::vector<std::size_t> densest_first(const std::vector<SkyPixel>& pixels) {
  std::vector<std::size_t> order(pixels.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return pixel_density(pixels[a]) > pixel_density(pixels[b]);
  });
  return order;
}

class SampleTree {
 public:
  SampleTree(std::span<const Vector3> directions, double independent)
      : worth_(independent / static_cast<double>(directions.size())) {
    for (const Vector3& direction : directions) indices_.push_back(deepest_index(direction));
    std::sort(indices_.begin(), indices_.end());
  }

  /// Shares a probability among sibling pixels, and splits those that hold enough samples.
  void share(int order, std::int64_t first, std::int64_t siblings, double probability,
             std::vector<SkyPixel>& pixels) const {
    std::vector<double> counts;
    for (std::int64_t index = first; index < first + siblings; ++index) {
      counts.push_back(count(order, index));
    }
    const double mean =
        std::accumulate(counts.begin(), counts.end(), 0.0) / static_cast<double>(siblings);
    // Differences count only as far as they exceed the samples' own scatter (James and Stein's
    // shrinkage). Otherwise credible regions would follow the noise and hold less than they claim.
    double chi_square = 0;
    for (const double value : counts) chi_square += (value - mean) * (value - mean) / mean;
    const auto by_chance = static_cast<double>(siblings - 2);
    const double trust = chi_square > by_chance ? 1 - by_chance / chi_square : 0;

    constexpr double enough_to_split = 24;
    std::int64_t index = first;
    for (const double value : counts) {
      const double part =
          probability * (1 + trust * (value / mean - 1)) / static_cast<double>(siblings);
      if (value >= enough_to_split && order < deepest_order) {
        share(order + 1, 4 * index, 4, part, pixels);
      } else {
        pixels.push_back({order, index, part});
      }
      ++index;
    }
  }

 private:
  /// What the samples in a pixel are worth, in independent ones.
  [[nodiscard]] double count(int order, std::int64_t index) const {
    const auto from = [&](std::int64_t pixel) {
      return std::lower_bound(indices_.begin(), indices_.end(),
                              first_inside(order, pixel, deepest_order));
    };
    return worth_ * static_cast<double>(from(index + 1) - from(index));
  }

  double worth_;
  std::vector<std::int64_t> indices_;
};

}  // namespace

double SkyPixel::area_sr() const {
  return 4 * pi / static_cast<double>(first_inside(0, base_pixels, order));
}

SkyPosition SkyPixel::centre() const { return sky_position(pixel_centre(order, index)); }

int SkyMap::finest_order() const {
  int finest = 0;
  for (const SkyPixel& pixel : pixels) finest = std::max(finest, pixel.order);
  return finest;
}

double SkyMap::credible_area_sr(double probability) const {
  double area_sr = 0;
  for (const std::size_t i : densest_first(pixels)) {
    if (pixels[i].probability >= probability)
      return area_sr + probability / pixel_density(pixels[i]);
    probability -= pixels[i].probability;
    area_sr += pixels[i].area_sr();
  }
  return area_sr;
}

double SkyMap::credible_level(SkyPosition position) const {
  return credible_levels({&position, 1})[0];
}

std::vector<double> SkyMap::credible_levels(std::span<const SkyPosition> positions) const {
  std::vector<std::pair<std::int64_t, double>> level_from_index;
  double denser = 0;
  for (const std::size_t i : densest_first(pixels)) {
    const SkyPixel& pixel = pixels[i];
    // A growing region may reach a point at any time while it takes in the point's pixel.
    level_from_index.emplace_back(first_inside(pixel.order, pixel.index, deepest_order),
                                  denser + pixel.probability / 2);
    denser += pixel.probability;
  }
  std::sort(level_from_index.begin(), level_from_index.end());
  std::vector<double> levels;
  for (const SkyPosition& position : positions) {
    const std::int64_t index = deepest_index(unit_vector(position));
    const auto after =
        std::partition_point(level_from_index.begin(), level_from_index.end(),
                             [&](const auto& entry) { return entry.first <= index; });
    levels.push_back((after - 1)->second);
  }
  return levels;
}

std::vector<double> SkyMap::flattened(int order) const {
  std::vector<double> map(static_cast<std::size_t>(first_inside(0, base_pixels, order)));
  for (const SkyPixel& pixel : pixels) {
    if (pixel.order >= order) {
      map[static_cast<std::size_t>(pixel.index >> (2 * (pixel.order - order)))] +=
          pixel.probability;
      continue;
    }
    const std::int64_t parts = first_inside(pixel.order, 1, order);
    std::fill_n(map.begin() + pixel.index * parts, parts,
                pixel.probability / static_cast<double>(parts));
  }
  return map;
}

bool sky_maps_available() { return has_healpix; }

SkyMap sky_map_from_samples(std::span<const Vector3> directions, double independent) {
  SkyMap map;
  SampleTree(directions, independent).share(0, 0, base_pixels, 1, map.pixels);
  return map;
}

}  // namespace cwswarm

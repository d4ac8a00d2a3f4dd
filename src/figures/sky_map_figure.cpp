#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "figures/figure_parts.hpp"
#include "figures/figures.hpp"

namespace cwswarm {
namespace {

Layer credibility_image(Layer image, const SkyMap& map, std::span<const SkyPosition> positions) {
  image.role = "credibility";
  image.z = map.credible_levels(positions);
  image.levels = {0.5, 0.9};
  return image;
}

Panel sky_map_close_view(const SkyMap& map, SkyPosition peak) {
  const double region_radius_rad = std::sqrt(map.credible_area_sr(0.9) / pi);
  const double radius_rad = std::min(3 * region_radius_rad, 60 * degree_rad);
  constexpr int steps = 100;
  Layer image{.kind = "image", .label = "credible level"};
  for (int i = -steps; i <= steps; ++i) image.x.push_back(radius_rad / degree_rad * i / steps);
  image.y = image.x;
  const SkyFrame frame = sky_frame(peak);
  std::vector<SkyPosition> positions;
  for (const double north : image.y) {
    for (const double east : image.x) {
      const double offset_rad = std::hypot(east, north) * degree_rad;
      const double bearing = std::atan2(east, north);
      const Vector3 across = std::sin(bearing) * frame.east + std::cos(bearing) * frame.north;
      positions.push_back(
          sky_position(std::cos(offset_rad) * frame.direction + std::sin(offset_rad) * across));
    }
  }
  Panel panel = close_view_panel("the peak", radius_rad / degree_rad);
  panel.title =
      fmt::format("RA {:.2f}°, Dec {:+.2f}°", peak.ra_rad / degree_rad, peak.dec_rad / degree_rad);
  panel.layers = {credibility_image(image, map, positions)};
  return panel;
}

}  // namespace

Figure sky_map_figure(const SkyMap& map, std::span<const Pulsar> pulsars) {
  const SkyPosition peak =
      std::max_element(map.pixels.begin(), map.pixels.end(), [](SkyPixel a, SkyPixel b) {
        return a.probability / a.area_sr() < b.probability / b.area_sr();
      })->centre();
  std::vector<SkyPosition> grid;
  const Layer image = whole_sky_grid(grid);
  Layer marker{.kind = "marker", .role = "truth", .label = "peak"};
  add_position(marker, peak);
  constexpr double deg2_sr = degree_rad * degree_rad;
  return {.name = "sky-map",
          .title =
              fmt::format("Posterior: 50% in {:.1f} deg², 90% in {:.1f} deg²",
                          map.credible_area_sr(0.5) / deg2_sr, map.credible_area_sr(0.9) / deg2_sr),
          .columns = 2,
          .panels = {sky_panel("", {credibility_image(image, map, grid), marker}, pulsars),
                     sky_map_close_view(map, peak)}};
}

}  // namespace cwswarm

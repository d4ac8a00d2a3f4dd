#include "figures/figure_parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace cwswarm {

std::string role_of(Statistic statistic) { return std::string(info(statistic).name); }

std::string legend_of(Statistic statistic) {
  return fmt::format("{} ({})", info(statistic).name, info(statistic).typeset_symbol);
}

std::vector<double> scaled(std::span<const double> values, double factor) {
  std::vector<double> products(values.begin(), values.end());
  for (double& product : products) product *= factor;
  return products;
}

std::vector<double> log_spaced(double first, double last, std::size_t count) {
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) {
    values[i] =
        first * std::pow(last / first, static_cast<double>(i) / static_cast<double>(count - 1));
  }
  return values;
}

Layer band_layer(Statistic statistic, std::span<const double> x, std::span<const Interval> y) {
  Layer band{.kind = "area", .role = role_of(statistic)};
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i]) || !std::isfinite(y[i].low) || !std::isfinite(y[i].high)) continue;
    const auto middle = static_cast<std::ptrdiff_t>(band.x.size() / 2);
    band.x.insert(band.x.begin() + middle, {x[i], x[i]});
    band.y.insert(band.y.begin() + middle, {y[i].low, y[i].high});
  }
  return band;
}

Layer histogram_layer(Statistic statistic, const Sample& sample, Interval range, std::size_t bins) {
  if (std::isnan(range.low) || std::isnan(range.high)) range = {0, 1};
  if (range.high - range.low <= 1e-9 * std::max(1.0, std::abs(range.low))) {
    range = {range.low - 0.5, range.high + 0.5};
  }
  Histogram histogram = histogram_of(sample, range, bins);
  return {.kind = "histogram",
          .role = role_of(statistic),
          .x = std::move(histogram.edges),
          .y = std::move(histogram.counts)};
}

void add_position(Layer& layer, SkyPosition position) {
  layer.x.push_back(position.ra_rad / degree_rad);
  layer.y.push_back(position.dec_rad / degree_rad);
}

Panel sky_panel(std::string title, std::vector<Layer> layers, std::span<const Pulsar> pulsars) {
  Layer stars{.kind = "pulsars", .label = "pulsars"};
  for (const Pulsar& pulsar : pulsars) {
    add_position(stars, pulsar.position);
    stars.texts.push_back(pulsar.name);
  }
  layers.push_back(std::move(stars));
  return {.kind = "sky",
          .title = std::move(title),
          .x = {"right ascension"},
          .y = {"declination"},
          .layers = std::move(layers)};
}

Panel close_view_panel(const std::string& centre, double radius_deg) {
  return {.kind = "square",
          .x = {.label = "east of " + centre + " (deg)", .range = {radius_deg, -radius_deg}},
          .y = {.label = "north of " + centre + " (deg)", .range = {-radius_deg, radius_deg}}};
}

Layer whole_sky_grid(std::vector<SkyPosition>& positions) {
  Layer image{.kind = "image", .role = "value"};
  for (int ra = 0; ra < 360; ++ra) image.x.push_back(ra + 0.5);
  for (int dec = -90; dec < 90; ++dec) image.y.push_back(dec + 0.5);
  for (const double dec : image.y) {
    for (const double ra : image.x) positions.push_back({ra * degree_rad, dec * degree_rad});
  }
  return image;
}

Layer nearest_value_image(std::span<const SkyPosition> positions, std::span<const double> values,
                          std::string label) {
  std::vector<Vector3> directions(positions.size());
  std::transform(positions.begin(), positions.end(), directions.begin(), unit_vector);
  std::vector<SkyPosition> grid;
  Layer image = whole_sky_grid(grid);
  image.label = std::move(label);
  for (const SkyPosition position : grid) {
    const Vector3 here = unit_vector(position);
    double closeness = -2;
    double value = not_known;
    for (std::size_t i = 0; i < std::min(directions.size(), values.size()); ++i) {
      if (dot(here, directions[i]) <= closeness) continue;
      closeness = dot(here, directions[i]);
      value = values[i];
    }
    image.z.push_back(value);
  }
  return image;
}

}  // namespace cwswarm

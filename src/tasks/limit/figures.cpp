#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "figures/figure_parts.hpp"
#include "tasks/commands.hpp"
#include "tasks/limit/summary.hpp"

namespace cwswarm {
namespace {

std::vector<double> along(const LimitCurve& curve, double LimitPoint::*number) {
  std::vector<double> values;
  values.reserve(curve.points.size());
  for (const LimitPoint& point : curve.points) values.push_back(point.*number);
  return values;
}

std::string limit_title(const LimitCurve& curve) {
  return curve.is_upper_limit
             ? fmt::format("{:g}% upper limit", 100 * curve.probability)
             : fmt::format("Sensitivity: {:g}% detected at a false-alarm probability of {:g}",
                           100 * curve.probability, curve.threshold.false_alarm);
}

void add_strain_curve(Panel& panel, Statistic statistic, const LimitCurve& curve,
                      const std::vector<double>& nanohertz) {
  std::vector<Interval> intervals;
  Layer floored{.kind = "marker", .role = "truth", .label = "data fluctuate low"};
  for (const LimitPoint& point : curve.points) {
    intervals.push_back(point.h0_interval);
    if (!point.floored) continue;
    floored.x.push_back(1e9 * point.frequency_hz);
    floored.y.push_back(point.h0);
  }
  panel.layers.push_back(band_layer(statistic, nanohertz, intervals));
  panel.layers.push_back({.kind = "line",
                          .role = role_of(statistic),
                          .label = legend_of(statistic),
                          .x = nanohertz,
                          .y = along(curve, &LimitPoint::h0)});
  if (!floored.x.empty()) panel.layers.push_back(std::move(floored));
  if (!curve.is_upper_limit) return;
  panel.layers.push_back({.kind = "line",
                          .role = role_of(statistic),
                          .variant = 3,
                          .x = nanohertz,
                          .y = along(curve, &LimitPoint::expected_h0)});
  panel.layers.push_back({.kind = "line", .role = "guide", .label = "median noise", .variant = 3});
}

void add_limit_curves(Figure& figure, Statistic statistic, const LimitCurve& curve) {
  if (figure.panels.empty()) {
    const Axis frequency{.label = "frequency (nHz)", .log = true};
    figure.name = "limit";
    figure.title = limit_title(curve);
    figure.columns = 2;
    figure.panels = {
        {.title = "with 95% Monte Carlo intervals",
         .x = frequency,
         .y = {.label = "strain h0", .log = true}},
        {.title = fmt::format("for a chirp mass of {:.4g} Msun", curve.chirp_mass_msun),
         .x = frequency,
         .y = {.label = "luminosity distance (Mpc)", .log = true}}};
  }
  const std::vector<double> nanohertz = scaled(along(curve, &LimitPoint::frequency_hz), 1e9);
  add_strain_curve(figure.panels[0], statistic, curve, nanohertz);
  const std::vector<double> distances = along(curve, &LimitPoint::distance_mpc);
  if (moments_of(sample_of(distances)).count() == 0) return;
  figure.panels[1].layers.push_back(
      {.kind = "line", .role = role_of(statistic), .x = nanohertz, .y = distances});
}

void add_limit_maps(Figure& figure, Statistic statistic, const LimitCurve& curve,
                    std::span<const Pulsar> pulsars) {
  figure.name = "limit-map";
  figure.title =
      fmt::format("{}, at {:.4g} nHz", limit_title(curve), 1e9 * curve.points[0].frequency_hz);
  std::vector<SkyPosition> positions;
  positions.reserve(curve.points.size());
  for (const LimitPoint& point : curve.points) positions.push_back(point.position);
  figure.panels.push_back(sky_panel(
      legend_of(statistic),
      {nearest_value_image(positions, along(curve, &LimitPoint::h0), "strain h0")}, pulsars));
  const std::vector<double> distances = along(curve, &LimitPoint::distance_mpc);
  if (moments_of(sample_of(distances)).count() == 0) return;
  figure.columns = 2;
  figure.panels.push_back(
      sky_panel(fmt::format("for a chirp mass of {:.4g} Msun", curve.chirp_mass_msun),
                {nearest_value_image(positions, distances, "luminosity distance (Mpc)")}, pulsars));
}

}  // namespace

std::vector<Figure> limit_figures(const Records& records) {
  Figure figure;
  for (const Statistic statistic : statistics_in(records)) {
    const LimitCurve curve = limit_curve(records, statistic);
    if (moments_of(sample_of(along(curve, &LimitPoint::h0))).count() == 0) continue;
    if (curve.is_map) {
      add_limit_maps(figure, statistic, curve, pulsars_in(records));
    } else {
      add_limit_curves(figure, statistic, curve);
    }
  }
  std::erase_if(figure.panels, [](const Panel& panel) { return panel.layers.empty(); });
  if (figure.panels.empty()) return {};
  return {figure};
}

}  // namespace cwswarm

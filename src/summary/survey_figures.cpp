#include <fmt/core.h>

#include "cwswarm/summary/figures.hpp"
#include "cwswarm/summary/survey.hpp"
#include "summary/figure_parts.hpp"

namespace cwswarm {
namespace {

Panel sky_distribution_panel(Statistic statistic, const char* label,
                             const SkyDistribution& spread) {
  return {
      .title = legend_of(statistic),
      .x = {label},
      .y = {"locations"},
      .layers = {histogram_layer(statistic, sample_of(scaled(spread.values_rad, 1 / degree_rad)),
                                 {0, 1.001 * spread.max_rad / degree_rad}, 30),
                 {.kind = "vertical",
                  .role = "mean",
                  .label = "median",
                  .variant = 1,
                  .x = {spread.median_rad / degree_rad}}}};
}

/// Along the great circle, in steps short enough to look smooth in any projection.
void add_arrow(Layer& arrows, SkyPosition from, SkyPosition to) {
  const Vector3 start = unit_vector(from);
  const Vector3 across = cross(cross(start, unit_vector(to)), start);
  if (!(length(across) > 0)) return;
  const double angle_rad = separation_rad(from, to);
  const int steps = 1 + static_cast<int>(angle_rad / (2 * degree_rad));
  for (int step = 0; step <= steps; ++step) {
    const double turn = angle_rad * step / steps;
    add_position(arrows,
                 sky_position(std::cos(turn) * start + std::sin(turn) * normalised(across)));
  }
  add_position(arrows, {not_known, not_known});
}

Panel bias_panel(Statistic statistic, const SurveySummary& survey,
                 std::span<const Pulsar> pulsars) {
  Layer truths{.kind = "points", .role = "guide", .label = "truth"};
  Layer arrows{.kind = "arrows", .role = role_of(statistic)};
  for (const LocationSummary& location : survey.locations) {
    add_position(truths, location.truth);
    add_arrow(arrows, location.truth, location.mean_position);
  }
  return sky_panel(legend_of(statistic), {truths, arrows}, pulsars);
}

}  // namespace

std::vector<Figure> survey_figures(const Records& records) {
  const std::string source = case_label(records, 0);
  // Zhu et al. (2016), Fig. 9.
  Figure spreads{.name = "survey", .title = source + ": errors over the sky", .columns = 3};
  Figure biases{.name = "bias", .title = source + ": from the truth to the mean position found"};
  for (const Statistic statistic : positioned_statistics_in(records)) {
    const SurveySummary survey = summarise_survey(records, statistic);
    if (survey.locations.empty()) continue;
    spreads.panels.insert(
        spreads.panels.end(),
        {sky_distribution_panel(statistic, "scatter in RA (deg)", survey.ra_scatter),
         sky_distribution_panel(statistic, "scatter in Dec (deg)", survey.dec_scatter),
         sky_distribution_panel(statistic, "bias (deg)", survey.bias)});
    biases.panels.push_back(bias_panel(statistic, survey, pulsars_in(records)));
  }
  if (spreads.panels.empty()) return {};
  return {spreads, biases};
}

}  // namespace cwswarm

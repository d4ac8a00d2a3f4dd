#include <algorithm>
#include <cmath>

#include "figures/figure_parts.hpp"
#include "tasks/commands.hpp"
#include "tasks/survey/summary.hpp"

namespace cwswarm {
namespace {

double log_degrees(double angle_rad) { return std::log10(angle_rad / degree_rad); }

/// The angles span decades, so the bins are logarithmic. All panels have the same.
Panel sky_distribution_panel(Statistic statistic, const char* label, const SkyDistribution& spread,
                             double least_rad) {
  std::vector<double> logarithms = spread.values_rad;
  for (double& value : logarithms) value = log_degrees(std::max(value, least_rad));
  Layer histogram = histogram_layer(statistic, sample_of(logarithms),
                                    {log_degrees(least_rad), log_degrees(1.01 * pi)}, 30);
  for (double& edge : histogram.x) edge = std::pow(10, edge);
  return {.title = legend_of(statistic),
          .x = {.label = label, .log = true},
          .y = {"locations"},
          .layers = {histogram,
                     {.kind = "vertical",
                      .role = "mean",
                      .label = "median",
                      .variant = 1,
                      .x = {spread.median_rad / degree_rad}}}};
}

/// Where the histograms start.
double least_angle_rad(const std::vector<SurveySummary>& surveys) {
  double least_rad = degree_rad;
  for (const SurveySummary& survey : surveys) {
    for (const double angle_rad :
         {survey.ra_scatter.min_rad, survey.dec_scatter.min_rad, survey.bias.min_rad}) {
      least_rad = std::fmin(least_rad, angle_rad);
    }
  }
  return std::max(least_rad, 1e-8);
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
  const std::vector<Statistic> statistics = positioned_statistics_in(records);
  std::vector<SurveySummary> surveys(statistics.size());
  for (std::size_t s = 0; s < surveys.size(); ++s)
    surveys[s] = summarise_survey(records, statistics[s]);
  const double least_rad = least_angle_rad(surveys);
  for (std::size_t s = 0; s < surveys.size(); ++s) {
    const Statistic statistic = statistics[s];
    const SurveySummary& survey = surveys[s];
    if (survey.locations.empty()) continue;
    spreads.panels.insert(
        spreads.panels.end(),
        {sky_distribution_panel(statistic, "scatter in RA (deg)", survey.ra_scatter, least_rad),
         sky_distribution_panel(statistic, "scatter in Dec (deg)", survey.dec_scatter, least_rad),
         sky_distribution_panel(statistic, "bias (deg)", survey.bias, least_rad)});
    biases.panels.push_back(bias_panel(statistic, survey, pulsars_in(records)));
  }
  if (spreads.panels.empty()) return {};
  return {spreads, biases};
}

}  // namespace cwswarm

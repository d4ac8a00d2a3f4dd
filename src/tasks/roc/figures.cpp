#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "campaign/dataset_names.hpp"
#include "figures/figure_parts.hpp"
#include "tasks/commands.hpp"
#include "tasks/roc/summary.hpp"

namespace cwswarm {
namespace {

Panel detection_panel(std::string title, Axis x) {
  return {.title = std::move(title),
          .x = std::move(x),
          .y = {.label = "detection probability", .range = {not_known, 1.005}}};
}

void add_detection_curve(Panel& panel, Statistic statistic, const std::vector<double>& x,
                         const std::vector<Estimate>& estimates) {
  Layer curve{.kind = "line", .role = role_of(statistic), .label = legend_of(statistic), .x = x};
  std::vector<Interval> intervals;
  for (const Estimate& estimate : estimates) {
    curve.y.push_back(estimate.value);
    intervals.push_back(estimate.interval);
  }
  panel.layers.insert(panel.layers.end(), {band_layer(statistic, x, intervals), curve});
}

/// Zhu et al. (2016), Fig. 8, with a panel for each case.
Figure roc_curves(const Records& records, double least_false_alarm) {
  const std::vector<double> levels = log_spaced(least_false_alarm, 0.9, 40);
  const RocSummary roc = summarise_roc(records, levels);
  Figure figure{
      .name = "roc", .title = "Detection against false alarms, with 95% intervals", .columns = 3};
  double lowest = 0.99;
  for (const CaseDetections& injected : roc.cases) {
    Panel panel = detection_panel(case_label(records, injected.case_index),
                                  {.label = "false-alarm probability", .log = true});
    for (std::size_t s = 0; s < roc.statistics.size(); ++s) {
      std::vector<Estimate> estimates;
      for (const Detection& detection : injected.detections[s]) {
        estimates.push_back(detection.probability);
        lowest = std::fmin(lowest, detection.probability.value);
      }
      add_detection_curve(panel, roc.statistics[s], levels, estimates);
    }
    figure.panels.push_back(std::move(panel));
  }
  for (Panel& panel : figure.panels) panel.y.range.low = std::max(0.0, lowest - 0.1);
  return figure;
}

/// Detection against strength, for each chirp mass that has several strengths.
Figure efficiency_curves(const Records& records, double sets) {
  const double level = sets >= 1e4 ? 1e-3 : sets >= 1e3 ? 1e-2 : 1e-1;
  const RocSummary roc = summarise_roc(records, std::array{level});
  const bool by_snr = !std::isnan(fixed_number(records, dataset::case_snr, noise_case + 1));
  std::map<double, std::map<double, const CaseDetections*>> by_mass;
  for (const CaseDetections& injected : roc.cases) {
    const double mass = fixed_number(records, dataset::case_chirp_mass, injected.case_index);
    const double strength =
        fixed_number(records, by_snr ? dataset::case_snr : dataset::case_h0, injected.case_index);
    if (!std::isnan(strength)) by_mass[std::fmax(mass, 0.0)][strength] = &injected;
  }
  Figure figure{
      .name = "efficiency",
      .title = fmt::format("At a false-alarm probability of {}, with 95% intervals", level),
      .columns = 3};
  for (const auto& [mass, cases] : by_mass) {
    if (cases.size() < 2) continue;
    Panel panel =
        detection_panel(mass > 0 ? fmt::format("chirp mass {:.4g} Msun", mass) : "no evolution",
                        {.label = by_snr ? "signal-to-noise ratio" : "strain h0", .log = !by_snr});
    for (std::size_t s = 0; s < roc.statistics.size(); ++s) {
      std::vector<double> strengths;
      std::vector<Estimate> estimates;
      for (const auto& [strength, injected] : cases) {
        strengths.push_back(strength);
        estimates.push_back(injected->detections[s][0].probability);
      }
      add_detection_curve(panel, roc.statistics[s], strengths, estimates);
    }
    figure.panels.push_back(std::move(panel));
  }
  return figure;
}

}  // namespace

std::vector<Figure> roc_figures(const Records& records) {
  std::vector<Figure> figures = calibration_figures(records);
  const auto sets = static_cast<double>(noise_set_count(records));
  if (sets < 2) return figures;
  // Under four sets above it, a threshold's interval has no upper end.
  const bool is_weighted =
      NoiseDistribution(records, statistics_in(records).front()).weighted.has_value();
  figures.push_back(roc_curves(records, is_weighted ? 1e-7 : std::min(4 / sets, 0.1)));
  Figure efficiency = efficiency_curves(records, sets);
  if (!efficiency.panels.empty()) figures.push_back(std::move(efficiency));
  return figures;
}

}  // namespace cwswarm

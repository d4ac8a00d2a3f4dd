#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "tasks/commands.hpp"
#include "tasks/roc/summary.hpp"

namespace cwswarm {
namespace {

std::string estimate_cell(const Estimate& estimate, const char* format) {
  if (std::isnan(estimate.value)) return "-";
  return fmt::format(fmt::runtime(format), 100 * estimate.value, 100 * estimate.interval.low,
                     100 * estimate.interval.high);
}

void report_roc_case(Report& report, const RocSummary& roc, const CaseDetections& injected,
                     const std::vector<double>& levels) {
  nlohmann::ordered_json json = case_json(report.records, injected.case_index);
  std::vector<std::vector<std::string>> rows{{"false alarm"}};
  for (const double level : levels) rows[0].push_back(significant(level, 3));

  for (std::size_t s = 0; s < roc.statistics.size(); ++s) {
    rows.push_back({name_of(roc.statistics[s])});
    for (const Detection& detection : injected.detections[s]) {
      rows.back().push_back(estimate_cell(detection.probability, "{:.1f} ({:.1f} to {:.1f})"));
      json["detection"][name_of(roc.statistics[s])].push_back(
          {{"false_alarm", detection.threshold.false_alarm},
           {"threshold", detection.threshold.value},
           {"probability", detection.probability.value},
           {"interval", detection.probability.interval}});
    }
  }
  json["differences"] = nlohmann::ordered_json::array();
  for (const DetectionDifference& pair : injected.pairs) {
    rows.push_back({name_of(pair.first) + " - " + name_of(pair.second)});
    for (std::size_t i = 0; i < levels.size(); ++i) {
      rows.back().push_back(estimate_cell(pair.differences[i], "{:+.1f} ({:+.1f} to {:+.1f})"));
      json["differences"].push_back({{"first", name_of(pair.first)},
                                     {"second", name_of(pair.second)},
                                     {"false_alarm", levels[i]},
                                     {"difference", pair.differences[i].value},
                                     {"interval", pair.differences[i].interval}});
    }
  }
  report.json["cases"].push_back(json);
  report.paragraph(fmt::format("{}: {} injections", case_label(report.records, injected.case_index),
                               report.records.finished(injected.case_index)));
  report.table(rows);
}

}  // namespace

void report_roc(Report& report) {
  report_calibration(report);
  const NoiseDistribution noise(report.records, statistics_in(report.records).front());
  std::vector<double> levels = report.false_alarms;
  if (levels.empty()) levels = usual_false_alarms(noise_set_count(report.records));
  if (report.false_alarms.empty() && noise.weighted)
    levels = {1e-2, 1e-3, 1e-5, probability_of_sigma(5)};
  const RocSummary roc = summarise_roc(report.records, levels);
  report.paragraph(
      "Detection probability in per cent, and its differences on the same injections. The 95% "
      "intervals include the uncertainty of the thresholds.");
  for (const CaseDetections& injected : roc.cases) report_roc_case(report, roc, injected, levels);
}

}  // namespace cwswarm

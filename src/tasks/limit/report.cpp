#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "campaign/dataset_names.hpp"
#include "tasks/commands.hpp"
#include "tasks/limit/summary.hpp"

namespace cwswarm {
namespace {

std::string strain_text(double h0) { return std::isnan(h0) ? "-" : fmt::format("{:.2e}", h0); }

nlohmann::ordered_json limit_point_json(const LimitPoint& point, bool is_upper_limit) {
  nlohmann::ordered_json json{{"frequency_hz", point.frequency_hz},
                              {"ra_rad", point.position.ra_rad},
                              {"dec_rad", point.position.dec_rad},
                              {"realizations", point.realizations},
                              {"h0", point.h0},
                              {"h0_interval", point.h0_interval},
                              {"distance_mpc", point.distance_mpc}};
  if (is_upper_limit) {
    json.update({{"observed_value", point.observed_value},
                 {"noise_above_observed", point.noise_above_observed},
                 {"expected_h0", point.expected_h0},
                 {"floored", point.floored},
                 {"unfloored_h0", point.unfloored_h0}});
  }
  return json;
}

std::vector<std::vector<std::string>> limit_rows(const LimitCurve& curve) {
  std::vector<std::vector<std::string>> rows{
      {curve.is_map ? "RA, Dec (deg)" : "nHz", "h0", "95% Monte Carlo interval", "distance (Mpc)"}};
  if (curve.is_upper_limit) rows[0].insert(rows[0].end(), {"observed", "expected h0", ""});
  for (const LimitPoint& point : curve.points) {
    std::vector<std::string> row{
        curve.is_map
            ? fmt::format("{}, {}", degrees(point.position.ra_rad), degrees(point.position.dec_rad))
            : significant(point.frequency_hz * 1e9, 4),
        strain_text(point.h0),
        fmt::format("{} to {}", strain_text(point.h0_interval.low),
                    strain_text(point.h0_interval.high)),
        significant(point.distance_mpc, 3)};
    if (curve.is_upper_limit) {
      row.insert(row.end(), {fixed_point(point.observed_value, 2), strain_text(point.expected_h0),
                             point.floored ? "low" : ""});
    }
    rows.push_back(row);
  }
  return rows;
}

void explain_limit(Report& report, const LimitCurve& curve) {
  const bool evolves = fixed_number(report.records, dataset::case_chirp_mass, 1) > 0;
  report.json["mode"] = curve.is_upper_limit ? "upper_limit" : "sensitivity";
  report.json[curve.is_upper_limit ? "confidence" : "detection_probability"] = curve.probability;
  report.json["chirp_mass_msun"] = curve.chirp_mass_msun;
  report.json["evolves"] = evolves;
  if (curve.is_upper_limit) {
    report.paragraph(fmt::format(
        "Upper limits: at this h0, {:g}% of sources would give a larger statistic at that "
        "frequency than the data do. Where the data fall among the lowest {:g}% of noise "
        "realizations "
        "(\"low\"), the limit is set from that level instead, so that a lucky fluctuation rules "
        "out "
        "nothing that the array could not see. The expected h0 is the limit from median noise.",
        100 * curve.probability, 100 * low_fluctuation_share));
  } else {
    report.json["false_alarm"] = curve.threshold.false_alarm;
    report.paragraph(fmt::format(
        "Sensitivity: at this h0, {:g}% of sources are detected at a false-alarm probability of "
        "{:g} for the whole search.",
        100 * curve.probability, curve.threshold.false_alarm));
  }
  const SkyPosition position = curve.points.front().position;
  const std::string where =
      curve.is_map ? fmt::format("are at {:.4g} nHz", curve.points.front().frequency_hz * 1e9)
      : std::isnan(position.ra_rad) || std::isnan(position.dec_rad)
          ? "are spread over the sky"
          : fmt::format("lie at RA {} deg, Dec {} deg", degrees(position.ra_rad),
                        degrees(position.dec_rad));
  report.paragraph(fmt::format(
      "The sources {} and {}. The distance is where a chirp mass of {:.4g} Msun gives that h0; "
      "there is none if such a binary would merge within the span.",
      where, evolves ? "evolve" : "do not evolve", curve.chirp_mass_msun));
}

}  // namespace

void report_limit(Report& report) {
  bool explained = false;
  for (const Statistic statistic : statistics_in(report.records)) {
    const LimitCurve curve = limit_curve(report.records, statistic);
    if (curve.points.empty()) continue;
    if (!std::exchange(explained, true)) explain_limit(report, curve);
    nlohmann::ordered_json& json = report.json["results"][name_of(statistic)];
    std::string heading = fmt::format("{} ({})", name_of(statistic), info(statistic).symbol);
    if (!curve.is_upper_limit) {
      json["threshold"] = curve.threshold.value;
      json["threshold_interval"] = curve.threshold.interval;
      heading += fmt::format(", threshold {}", fixed_point(curve.threshold.value, 2));
    }
    for (const LimitPoint& point : curve.points) {
      json["points"].push_back(limit_point_json(point, curve.is_upper_limit));
    }
    report.paragraph(heading);
    report.table(limit_rows(curve));
  }
}

}  // namespace cwswarm

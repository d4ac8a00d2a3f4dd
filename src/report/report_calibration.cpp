#include <fmt/core.h>

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "report/report_parts.hpp"
#include "summary/false_alarm.hpp"

namespace cwswarm {
namespace {

nlohmann::ordered_json threshold_json(const Threshold& threshold) {
  nlohmann::ordered_json json;
  json["false_alarm"] = threshold.false_alarm;
  json["sigma"] = sigma_of(threshold.false_alarm);
  json["value"] = threshold.value;
  json["uncertainty"] = threshold.uncertainty;
  json["interval"] = threshold.interval;
  json["trials_factor"] = threshold.trials_factor;
  return json;
}

std::vector<std::string> threshold_row(const Threshold& threshold, const NoiseDistribution& noise) {
  std::vector<std::string> row{fmt::format("{:.3g}", threshold.false_alarm),
                               fixed_point(sigma_of(threshold.false_alarm), 2),
                               fixed_point(threshold.value, 2)};
  if (std::isnan(threshold.value)) {
    const double needed = sets_needed(threshold.false_alarm);
    row.insert(row.end(), {"", static_cast<double>(noise.sets) < needed
                                   ? fmt::format("needs {:.0f} sets", needed)
                                   : "under the kept level"});
    return row;
  }
  const auto end = [](double value) { return std::isnan(value) ? "?" : fixed_point(value, 2); };
  row.insert(row.end(), {fixed_point(threshold.uncertainty, 2),
                         end(threshold.interval.low) + " to " + end(threshold.interval.high)});
  return row;
}

void explain_null(Report& report) {
  const std::string method(null_method(report.records));
  report.json["null_method"] = method;
  if (!null_is_scrambled(report.records)) {
    report.paragraph(
        "Thresholds on the maximum of each statistic in noise. +- is one standard deviation, "
        "sigma is one-sided, and ? marks a limit that these sets cannot give.");
    return;
  }
  const std::string meaning = fmt::format(
      "The sets are the observed data under a {}, which leaves each pulsar's power at every "
      "frequency as it is. So a probability here tests coherence across the array, and not the "
      "presence of a sinusoid; it holds for this data set alone. P lies close to 2Fp, which "
      "cannot change and is given no probability.",
      method == "sky-scramble" ? "sky scramble" : "phase shift");
  report.json["null_tests"] = meaning;
  report.paragraph(meaning);
}

std::string describe_noise(Statistic statistic, const NoiseDistribution& noise,
                           const Moments& known) {
  const std::string start =
      fmt::format("{} ({}): {} sets", name_of(statistic), info(statistic).symbol, noise.sets);
  if (!noise.complete()) {
    return fmt::format("{}, {} of them above {:.6g}. Nothing is known under that level.", start,
                       known.count(), noise.cut);
  }
  return fmt::format("{}, mean {}, scatter {}, largest {}", start, fixed_point(known.mean(), 2),
                     fixed_point(known.scatter(), 2), fixed_point(known.max(), 2));
}

/// The usual or requested probabilities, then those of 1 to 5 sigma, all in the same passes.
void report_thresholds(Report& report, Statistic statistic) {
  const NoiseDistribution noise(report.records, statistic);
  const Moments known = moments_of(noise.values);
  std::vector<double> levels =
      report.false_alarms.empty() ? usual_false_alarms(noise.sets) : report.false_alarms;
  const std::size_t listed = levels.size();
  for (int sigma = 1; sigma <= 5; ++sigma) levels.push_back(probability_of_sigma(sigma));
  const std::vector<Threshold> found = thresholds(noise, levels);

  nlohmann::ordered_json& json = report.json["statistics"][name_of(statistic)];
  json["noise_sets"] = noise.sets;
  json["kept_above"] = noise.complete() ? not_known : noise.cut;
  json["kept"] = known.count();
  json["mean"] = noise.complete() ? known.mean() : not_known;
  json["scatter"] = noise.complete() ? known.scatter() : not_known;
  json["largest"] = known.max();
  std::map<double, Threshold, std::greater<>> shown;
  for (std::size_t i = 0; i < found.size(); ++i) {
    json[i < listed ? "thresholds" : "sigma_thresholds"].push_back(threshold_json(found[i]));
    const bool worth_a_row = i >= listed + 2 && (!std::isnan(found[i].value) || !noise.complete());
    if (i < listed || worth_a_row) shown[levels[i]] = found[i];
  }
  std::vector<std::vector<std::string>> rows{
      {null_is_scrambled(report.records) ? "share of sets" : "false alarm", "sigma", "threshold",
       "+-", "95% interval"}};
  for (const auto& level : shown) rows.push_back(threshold_row(level.second, noise));
  if (info(statistic).coherent_numbers_per_pulsar == 0 && null_is_scrambled(report.records)) return;
  report.paragraph(describe_noise(statistic, noise, known));
  report.table(rows);
}

void report_values(Report& report) {
  if (report.values.empty()) return;
  report.paragraph(fmt::format("The {} of a value", probability_name(report.records)));
  for (const Statistic statistic : report.value_statistics) {
    for (const double value : report.values) {
      const FalseAlarm alarm = false_alarm(report.records, statistic, value);
      report.json["statistics"][name_of(statistic)]["false_alarms"].push_back(alarm);
      report.text += fmt::format("  {} = {}: {}\n", name_of(statistic), value, describe(alarm));
    }
  }
}

}  // namespace

void report_calibration(Report& report) {
  explain_null(report);
  for (const Statistic statistic : statistics_in(report.records)) {
    report_thresholds(report, statistic);
  }
  report_values(report);
}

}  // namespace cwswarm

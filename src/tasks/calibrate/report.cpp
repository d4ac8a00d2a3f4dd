#include <fmt/core.h>

#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "core/words.hpp"
#include "summary/false_alarm.hpp"
#include "tasks/commands.hpp"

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
  if (!std::isnan(threshold.effective_sets)) json["effective_sets"] = threshold.effective_sets;
  return json;
}

std::vector<std::string> threshold_row(const Threshold& threshold, const NoiseDistribution& noise) {
  std::vector<std::string> row{fmt::format("{:.3g}", threshold.false_alarm),
                               fixed_point(sigma_of(threshold.false_alarm), 2),
                               fixed_point(threshold.value, 2)};
  if (std::isnan(threshold.value)) {
    if (noise.weighted) {
      row.insert(row.end(), {"", "beyond these realizations"});
      return row;
    }
    const double needed = sets_needed(threshold.false_alarm);
    row.insert(row.end(), {"", static_cast<double>(noise.sets) < needed
                                   ? fmt::format("needs {:.0f} realizations", needed)
                                   : "under the kept level"});
    return row;
  }
  const auto end = [](double value) { return std::isnan(value) ? "?" : fixed_point(value, 2); };
  row.insert(row.end(), {fixed_point(threshold.uncertainty, 2),
                         end(threshold.interval.low) + " to " + end(threshold.interval.high)});
  if (noise.weighted) row.push_back(fixed_point(threshold.effective_sets, 0));
  return row;
}

void explain_null(Report& report) {
  const std::string method(null_method(report.records));
  report.json["null_method"] = method;
  if (!null_is_scrambled(report.records)) {
    report.paragraph(
        "Thresholds on the maximum of each statistic in noise. +- is one standard deviation, "
        "sigma is one-sided, and ? marks a limit that these realizations cannot give.");
    return;
  }
  const std::string meaning = fmt::format(
      "The realizations are the observed data under a {}, which leaves each pulsar's power at "
      "every "
      "frequency as it is. So a probability here tests coherence across the array, and not the "
      "presence of a sinusoid; it holds for this data set alone. P lies close to 2Fp, which "
      "cannot change and is given no probability.",
      method == "sky-scramble" ? "sky scramble" : "phase shift");
  report.json["null_tests"] = meaning;
  report.paragraph(meaning);
}

/// The moments of a statistic over the realizations whose maximum was stored.
struct Bulk {
  std::uint64_t count = 0;
  double mean = not_known;
  double scatter = not_known;
  double largest = not_known;
};

Bulk bulk_of(const NoiseDistribution& noise) {
  if (!noise.weighted) {
    const Moments known = moments_of(noise.values);
    return {known.count(), known.mean(), known.scatter(), known.max()};
  }
  const std::vector<WeightedValue>& maxima = noise.weighted->values();
  if (maxima.empty()) return {};
  const auto mean_of = [&](const auto& term) {
    double weights = 0;
    double sum = 0;
    for (const WeightedValue& one : maxima) {
      weights += one.weight;
      sum += one.weight * term(one.value);
    }
    return sum / weights;
  };
  const double mean = mean_of(std::identity());
  const double variance = mean_of([&](double value) { return (value - mean) * (value - mean); });
  return {maxima.size(), mean, std::sqrt(variance), maxima.front().value};
}

void warn_of_light_thresholds(Report& report, Statistic statistic,
                              const std::vector<double>& levels) {
  std::vector<std::string> listed;
  listed.reserve(levels.size());
  for (const double level : levels) listed.push_back(fmt::format("{:.3g}", level));
  if (levels.empty()) return;
  report.warnings.push_back(fmt::format(
      "too few realizations carry the weight above the thresholds of {} at {}: fewer than {:.0f} "
      "effective ones. These may be too low, by more than their intervals say; run more "
      "realizations",
      name_of(statistic), joined(listed, ", "), fewest_effective_sets));
}

std::string describe_noise(Statistic statistic, const NoiseDistribution& noise, const Bulk& known) {
  const std::string start =
      fmt::format("{} ({}): {} {}realizations", name_of(statistic), info(statistic).symbol,
                  noise.sets, noise.weighted ? "weighted " : "");
  if (!noise.complete()) {
    return fmt::format("{}, {} of them above {:.6g}. Nothing is known under that level.", start,
                       known.count, noise.cut);
  }
  return fmt::format("{}, mean {}, scatter {}, largest {}", start, fixed_point(known.mean, 2),
                     fixed_point(known.scatter, 2), fixed_point(known.largest, 2));
}

/// The usual or requested probabilities, then those of 1 to 5 sigma, all in the same passes.
void report_thresholds(Report& report, Statistic statistic) {
  const NoiseDistribution noise(report.records, statistic);
  const Bulk known = bulk_of(noise);
  std::vector<double> levels =
      report.false_alarms.empty() ? usual_false_alarms(noise) : report.false_alarms;
  const std::size_t listed = levels.size();
  for (int sigma = 1; sigma <= 5; ++sigma) levels.push_back(probability_of_sigma(sigma));
  const std::vector<Threshold> found = thresholds(noise, levels);

  nlohmann::ordered_json& json = report.json["statistics"][name_of(statistic)];
  json["noise_sets"] = noise.sets;
  json["kept_above"] = noise.complete() ? not_known : noise.cut;
  json["kept"] = known.count;
  json["mean"] = noise.complete() ? known.mean : not_known;
  json["scatter"] = noise.complete() ? known.scatter : not_known;
  json["largest"] = known.largest;
  if (noise.weighted) json["weighted"] = true;
  std::map<double, Threshold, std::greater<>> shown;
  for (std::size_t i = 0; i < found.size(); ++i) {
    json[i < listed ? "thresholds" : "sigma_thresholds"].push_back(threshold_json(found[i]));
    const bool worth_a_row = i >= listed + 2 && (!std::isnan(found[i].value) || !noise.complete());
    if (i < listed || worth_a_row) shown[levels[i]] = found[i];
  }
  std::vector<std::vector<std::string>> rows{
      {null_is_scrambled(report.records) ? "share of realizations" : "false alarm", "sigma",
       "threshold", "+-", "95% interval"}};
  if (noise.weighted) rows[0].emplace_back("effective realizations");
  std::vector<double> light;
  for (const auto& [level, threshold] : shown) {
    rows.push_back(threshold_row(threshold, noise));
    if (threshold.effective_sets < fewest_effective_sets) light.push_back(level);
  }
  warn_of_light_thresholds(report, statistic, light);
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
      if (const auto warning = alarm.warning(statistic)) report.warnings.push_back(*warning);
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

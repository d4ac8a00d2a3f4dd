// The sources of `search --sources`.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "campaign/dataset_names.hpp"
#include "core/messages.hpp"
#include "summary/false_alarm.hpp"
#include "tasks/results/sections.hpp"

namespace cwswarm {
namespace {

/// All that is stored of one statistic at one source.
nlohmann::ordered_json source_json(const Records& records, Statistic statistic,
                                   std::size_t source) {
  const std::string group = dataset::sources(statistic, "");
  nlohmann::ordered_json json;
  for (const FixedDataset& fixed : records.description().fixed) {
    if (fixed.path.starts_with(group))
      json[fixed.path.substr(group.size())] = fixed_number(records, fixed.path, source);
  }
  return json;
}

void warn_of_remnants(Report& report, Statistic statistic) {
  const std::span<const double> frequencies_hz =
      fixed_numbers(report.records, dataset::sources(statistic, dataset::field::frequency));
  const double span_s = fixed_number(report.records, dataset::band_span);
  for (std::size_t later = 1; later < frequencies_hz.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      if (std::abs(frequencies_hz[later] - frequencies_hz[earlier]) * span_s >= 1) continue;
      report.warnings.push_back(fmt::format(
          "source {} lies within 1 / span of source {}, so it may be what the subtraction left of "
          "that; see if it stays with a higher `oversample`, and with `statistic evolving`"_msg,
          later + 1, earlier + 1));
      break;
    }
  }
}

}  // namespace

void report_sources(Report& report) {
  namespace field = dataset::field;
  const Records& records = report.records;
  const std::vector<Statistic> statistics = statistics_in(records);
  const std::size_t count =
      fixed_numbers(records, dataset::sources(statistics[0], field::value)).size();
  if (count == 0) return;
  std::vector<std::vector<std::string>> rows{
      {"source", "value", "nHz", "RA (deg)", "Dec (deg)", "h0", "chirp mass (Msun)"}};
  std::string alarms;
  for (std::size_t k = 0; k < count; ++k) {
    nlohmann::ordered_json json;
    for (const Statistic statistic : statistics) {
      const auto read = [&](const char* name) {
        return fixed_number(records, dataset::sources(statistic, name), k);
      };
      const std::string label = fmt::format("{} {}", k + 1, name_of(statistic));
      json[name_of(statistic)] = source_json(records, statistic, k);
      rows.push_back({label, fixed_point(read(field::value), 2),
                      fixed_point(1e9 * read(field::frequency), 3), degrees(read(field::ra)),
                      degrees(read(field::dec)), significant(read(field::h0), 3),
                      significant(read(field::chirp_mass), 3)});
      if (NoiseDistribution(records, statistic).sets == 0 || null_is_scrambled(records)) continue;
      const FalseAlarm alarm = false_alarm(records, statistic, read(field::value));
      json[name_of(statistic)]["false_alarm"] = alarm;
      if (const auto warning = alarm.warning(statistic)) report.warnings.push_back(*warning);
      alarms += fmt::format("  {}: {}\n", label, describe(alarm));
    }
    report.json["sources"].push_back(json);
  }
  const bool evolves = std::ranges::count(statistics, Statistic::evolving) > 0;
  const Statistic leader = evolves ? Statistic::evolving : Statistic::marginal;
  for (std::size_t row = 0; row < rows.size() && !evolves; ++row) rows[row].pop_back();
  report.paragraph(fmt::format(
      "{} sources, found and subtracted by {}. Each is fitted with the others subtracted. A search "
      "finds as many as it is asked for, in noise too.",
      count, name_of(leader)));
  report.table(rows);
  warn_of_remnants(report, leader);
  if (alarms.empty()) return;
  report.paragraph(
      "Their false-alarm probabilities. Each is how often noise alone, with no source, has a "
      "maximum this high anywhere in the band. For a later source it holds only if the earlier "
      "ones "
      "are real and wholly subtracted. It is not the probability that noise gives that many "
      "sources.");
  report.text += alarms;
}

}  // namespace cwswarm

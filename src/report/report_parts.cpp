#include "report/report_parts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/locale/encoding_utf.hpp>
#include <cmath>
#include <nlohmann/json.hpp>

#include "campaign/dataset_names.hpp"
#include "core/messages.hpp"
#include "core/units.hpp"
#include "core/words.hpp"
#include "summary/sample.hpp"

namespace cwswarm {
namespace {

/// Characters, not bytes: a pulsar's name may hold a Unicode minus.
std::size_t cell_width(const std::string& cell) {
  return boost::locale::conv::utf_to_utf<char32_t>(cell).size();
}

nlohmann::ordered_json position_errors_json(const PositionErrors& errors) {
  nlohmann::ordered_json json;
  json["bias_rad"] = errors.bias_rad;
  add_error(json, "ra", "rad", errors.ra);
  add_error(json, "dec", "rad", errors.dec);
  add_error(json, "east", "rad", errors.east);
  add_error(json, "north", "rad", errors.north);
  return json;
}

}  // namespace

void Report::paragraph(const std::string& prose) {
  text += (text.empty() ? "" : "\n") + wrapped(printable_message(prose));
}

void Report::table(const std::vector<std::vector<std::string>>& rows) { text += aligned(rows); }

std::string aligned(const std::vector<std::vector<std::string>>& rows) {
  std::string text;
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], cell_width(printable(row[i])));
    }
  }
  for (const std::vector<std::string>& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string cell = printable(row[i]);
      const std::string padding(widths[i] - cell_width(cell), ' ');
      line += "  " + (i == 0 ? cell + padding : padding + cell);
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

Proportion finished_jobs(const Records& records) {
  Proportion jobs;
  for (std::uint64_t index = 0; index < case_count(records); ++index) {
    jobs.count += records.finished(index);
    jobs.total += records.description().realizations_per_case[index];
  }
  return jobs;
}

std::string summarise_chirp_masses(const Records& records, std::uint64_t case_index,
                                   Statistic statistic, nlohmann::ordered_json& json) {
  const std::string column = dataset::result(statistic, dataset::field::chirp_mass);
  const std::vector<double> masses_msun =
      quantiles(sample_of(records, case_index, column), {0.05, 0.5, 0.95});
  const double true_msun = fixed_number(records, dataset::case_chirp_mass, case_index);
  const Sample errors = sample_of(records, case_index, {column}, [=](std::span<const double> row) {
    return true_msun > 0 ? std::abs(row[0] / true_msun - 1) : not_known;
  });
  const double median_error = quantiles(errors, {0.5})[0];
  json["chirp_mass"] = {{"median_msun", masses_msun[1]},
                        {"interval_90_msun", {masses_msun[0], masses_msun[2]}},
                        {"median_relative_error", median_error}};
  return fmt::format("median {} Msun, 90% from {} to {}{}", significant(masses_msun[1], 4),
                     significant(masses_msun[0], 4), significant(masses_msun[2], 4),
                     true_msun > 0 ? "; median error " + percent(median_error) : "");
}

std::string progress_text(const Records& records) {
  const Proportion jobs = finished_jobs(records);
  return fmt::format("{} of {} jobs finished", jobs.count, jobs.total);
}

nlohmann::ordered_json case_json(const Records& records, std::uint64_t case_index) {
  nlohmann::ordered_json json;
  json["case"] = case_index;
  json["finished"] = records.finished(case_index);
  for (const std::string path : {dataset::case_snr, dataset::case_h0, dataset::case_chirp_mass,
                                 dataset::case_ra, dataset::case_dec, dataset::case_frequency}) {
    json[path.substr(path.find('/') + 1)] = fixed_number(records, path, case_index);
  }
  if (!fixed_numbers(records, dataset::case_eccentricity).empty())
    json["eccentricity"] = fixed_number(records, dataset::case_eccentricity, case_index);
  return json;
}

std::string fixed_point(double value, int decimals) {
  return std::isfinite(value) ? fmt::format("{:.{}f}", value, decimals) : "-";
}

std::string significant(double value, int digits) {
  return std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "-";
}

std::string degrees(double angle_rad) { return fixed_point(angle_rad / degree_rad, 2); }

std::string percent(double share) {
  return std::isfinite(share) ? fixed_point(100 * share, 1) + "%" : "-";
}

std::string percent_with_interval(const Proportion& proportion) {
  if (proportion.total == 0) return "-";
  const Interval interval = proportion.interval();
  return fmt::format("{} ({:.1f} to {:.1f})", percent(proportion.share()), 100 * interval.low,
                     100 * interval.high);
}

std::string name_of(Statistic statistic) { return std::string(info(statistic).name); }

void to_json(nlohmann::ordered_json& json, const Interval& interval) {
  json = nlohmann::ordered_json::array({interval.low, interval.high});
}

void to_json(nlohmann::ordered_json& json, const Proportion& proportion) {
  json["share"] = proportion.share();
  json["interval"] = proportion.interval();
  json["count"] = proportion.count;
  json["total"] = proportion.total;
}

void to_json(nlohmann::ordered_json& json, const PositionSummary& position) {
  json["median_offset_rad"] = position.median_offset_rad;
  json["offset_90_rad"] = position.offset_90_rad;
  json["far_outliers"] = position.far_outliers;
  json["all"] = position_errors_json(position.all);
  json["rest"] = position_errors_json(position.rest);
}

void add_error(nlohmann::ordered_json& json, const std::string& name, const std::string& unit,
               Error error, double scale) {
  json[name + "_bias_" + unit] = scale * error.bias;
  json[name + "_scatter_" + unit] = scale * error.scatter;
}

}  // namespace cwswarm

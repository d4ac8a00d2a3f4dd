#pragma once

#include <cstdint>
#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/records.hpp"
#include "figures/figure.hpp"
#include "statistics/statistic.hpp"
#include "summary/localisation.hpp"
#include "summary/noise.hpp"

// What the reports of all kinds of campaign share.
namespace cwswarm {

/// A report while it is being written: every part adds both its text and its JSON.
struct Report {
  const Records& records;
  nlohmann::ordered_json& json;

  std::vector<double> false_alarms;  ///< empty for the usual ones
  std::vector<double> values;        ///< whose false-alarm probability is wanted
  std::vector<Statistic> value_statistics;

  std::string text;
  std::vector<std::string> warnings;

  /// Starts a paragraph. Lines are wrapped at the width of a terminal.
  void paragraph(const std::string& prose);

  void table(const std::vector<std::vector<std::string>>& rows);
};

/// A table whose first column is aligned to the left, and the others to the right.
std::string aligned(const std::vector<std::vector<std::string>>& rows);

/// Adds to `json` the quantiles of the fitted chirp masses in one case, and their median error.
/// Returns those as words.
std::string summarise_chirp_masses(const Records& records, std::uint64_t case_index,
                                   Statistic statistic, nlohmann::ordered_json& json);

/// "9500 of 10000 jobs finished".
std::string progress_text(const Records& records);
Proportion finished_jobs(const Records& records);

/// A case's index, finished jobs and source.
nlohmann::ordered_json case_json(const Records& records, std::uint64_t case_index);

// For table cells: "-" stands for a number that is not known.
std::string fixed_point(double value, int decimals);
std::string significant(double value, int digits);
std::string degrees(double angle_rad);
std::string percent(double share);
std::string percent_with_interval(const Proportion& proportion);
std::string name_of(Statistic statistic);

void to_json(nlohmann::ordered_json& json, const Interval& interval);
void to_json(nlohmann::ordered_json& json, const Proportion& proportion);
void to_json(nlohmann::ordered_json& json, const PositionSummary& position);

/// Adds NAME_bias_UNIT and NAME_scatter_UNIT, each times `scale`.
void add_error(nlohmann::ordered_json& json, const std::string& name, const std::string& unit,
               Error error, double scale = 1);

}  // namespace cwswarm

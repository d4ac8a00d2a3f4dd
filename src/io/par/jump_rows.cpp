#include <algorithm>

#include "core/words.hpp"
#include "io/par/fitted_columns.hpp"
#include "noise/noise_term.hpp"

namespace cwswarm {
namespace {

/// "fe" for -fe, and "tel" for TEL. Empty for a range.
std::string flag_of(const ParLine& line) {
  std::string word = lower_case(line.text());
  if (is_one_of(word, "tel name")) return word;
  return word.starts_with('-') && !parse_number(word) ? word.substr(1) : "";
}

/// A backend is named by the flag group, g, sys, i or f, or else by fe and be together.
bool is_backend_with(const std::string& backend, const std::string& flag,
                     const std::string& value) {
  return backend == value || (flag == "fe" && backend.starts_with(value + "_")) ||
         (flag == "be" && backend.ends_with("_" + value));
}

std::optional<std::vector<bool>> rows_within(const ParLine& line, const std::vector<double>& values,
                                             double unit) {
  const double low = parse_quantity(line.text(1), Quantity::number, line.item()) * unit;
  const double high = parse_quantity(line.text(2), Quantity::number, line.item()) * unit;
  if (values.empty()) return std::nullopt;
  std::vector<bool> rows(values.size());
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = values[row] >= low && values[row] <= high;
  return rows;
}

}  // namespace

std::size_t selector_words(const ParLine& line) {
  if (is_one_of(lower_case(line.text()), "mjd freq")) return 3;
  return flag_of(line).empty() ? 0 : 2;
}

std::set<std::string> jump_flags(const ParLines& lines) {
  std::set<std::string> flags;
  for (const auto& [key, line] : lines.all()) {
    if (key.find("jump") != std::string::npos && !flag_of(line).empty())
      flags.insert(flag_of(line));
  }
  return flags;
}

std::optional<std::vector<bool>> rows_of_jump(const ParLine& line, const TimedPulsar& pulsar,
                                              const RowFlags& flags) {
  if (lower_case(line.text()) == "mjd") return rows_within(line, pulsar.times_s, day_s);
  if (lower_case(line.text()) == "freq") return rows_within(line, pulsar.radio_mhz, 1);
  const std::string flag = flag_of(line);
  if (flag.empty() || line.values.size() < 2) return std::nullopt;
  const std::string value = as_subject(line.values[1]);
  std::vector<bool> rows(pulsar.size());
  const auto choose = [&rows](const std::vector<std::uint32_t>& labels, std::uint32_t label) {
    for (std::size_t row = 0; row < labels.size(); ++row)
      rows[row] = rows[row] || labels[row] == label;
  };
  if (const auto column = flags.find(flag); column != flags.end()) {
    for (std::uint32_t k = 0; k < column->second.names.size(); ++k) {
      if (as_subject(column->second.names[k]) == value) choose(column->second.rows, k);
    }
    return rows;
  }
  for (std::uint32_t k = 0; k < pulsar.backends.size(); ++k) {
    if (is_backend_with(as_subject(pulsar.backends[k].name), flag, value))
      choose(pulsar.backend_of, k);
  }
  if (std::find(rows.begin(), rows.end(), true) == rows.end()) return std::nullopt;
  return rows;
}

}  // namespace cwswarm

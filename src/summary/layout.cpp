#include "summary/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "campaign/dataset_names.hpp"

namespace cwswarm {
namespace {

template <class Value>
std::span<const Value> fixed_values(const Records& records, std::string_view path) {
  for (const FixedDataset& fixed : records.description().fixed) {
    const auto* values = std::get_if<std::vector<Value>>(&fixed.values);
    if (fixed.path == path && values != nullptr) return *values;
  }
  return {};
}

}  // namespace

std::span<const double> fixed_numbers(const Records& records, std::string_view path) {
  return fixed_values<double>(records, path);
}

std::span<const std::string> fixed_texts(const Records& records, std::string_view path) {
  return fixed_values<std::string>(records, path);
}

double fixed_number(const Records& records, std::string_view path, std::uint64_t index) {
  const std::span<const double> values = fixed_numbers(records, path);
  return index < values.size() ? values[index] : not_known;
}

bool has_column(const Records& records, std::string_view path) {
  const std::vector<Column>& columns = records.description().columns;
  return std::any_of(columns.begin(), columns.end(),
                     [&](const Column& column) { return column.path == path; });
}

std::uint64_t case_count(const Records& records) {
  return records.description().realizations_per_case.size();
}

std::vector<Statistic> statistics_in(const Records& records) {
  const std::span<const std::string> names = fixed_texts(records, dataset::search_statistics);
  std::vector<Statistic> statistics;
  for (const Statistic known : Statistic::all()) {
    if (std::find(names.begin(), names.end(), info(known).name) != names.end()) {
      statistics.push_back(known);
    }
  }
  return statistics;
}

std::vector<Statistic> positioned_statistics_in(const Records& records) {
  std::vector<Statistic> statistics = statistics_in(records);
  std::erase_if(statistics, [](Statistic statistic) { return !info(statistic).has_position; });
  return statistics;
}

std::vector<Pulsar> pulsars_in(const Records& records) {
  std::vector<Pulsar> pulsars;
  for (const std::string& name : fixed_texts(records, dataset::array_names)) {
    const std::size_t index = pulsars.size();
    pulsars.push_back({.name = name,
                       .position = {fixed_number(records, dataset::array_ra, index),
                                    fixed_number(records, dataset::array_dec, index)}});
  }
  return pulsars;
}

SkyPosition case_position(const Records& records, std::uint64_t case_index) {
  return {fixed_number(records, dataset::case_ra, case_index),
          fixed_number(records, dataset::case_dec, case_index)};
}

std::string case_label(const Records& records, std::uint64_t case_index) {
  const double snr = fixed_number(records, dataset::case_snr, case_index);
  const double h0 = fixed_number(records, dataset::case_h0, case_index);
  const double mass = fixed_number(records, dataset::case_chirp_mass, case_index);
  const std::string strength = !std::isnan(snr)  ? fmt::format("S/N {:.4g}", snr)
                               : !std::isnan(h0) ? fmt::format("h0 {:.4g}", h0)
                                                 : "a range of h0";
  const double eccentricity = fixed_number(records, dataset::case_eccentricity, case_index);
  return strength + (mass > 0 ? fmt::format(", chirp mass {:.4g} Msun", mass) : "") +
         (eccentricity >= 0 ? fmt::format(", eccentricity {:g}", eccentricity) : "");
}

}  // namespace cwswarm

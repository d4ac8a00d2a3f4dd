#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "campaign/study.hpp"

// One table names each stored quantity and says where its value comes from, so that columns,
// rows, fixed datasets and JSON cannot drift apart.
namespace cwswarm {

template <class Of>
struct Field {
  const char* name;
  const char* units;
  std::span<const double> (*read)(const Of&);
  std::size_t width = 0;  ///< 0 for one number
};

std::vector<Field<InjectedSignal>> truth_fields(const Study& study, std::size_t pulsars);

/// The value and the frequency, and the position and the chirp mass if the statistic has them.
std::vector<Field<Candidate>> peak_fields(Statistic statistic);

/// The columns of one statistic in a study's rows.
std::vector<Field<Candidate>> result_fields(Statistic statistic, const Study& study,
                                            std::size_t pulsars);

/// All that is kept of the candidate in observed data.
std::vector<Field<Candidate>> observed_fields(Statistic statistic, const SearcherSettings& search,
                                              std::size_t pulsars);

template <class Of>
void add_columns(const std::vector<Field<Of>>& fields, const std::string& prefix,
                 std::vector<Column>& columns) {
  for (const Field<Of>& field : fields) {
    columns.push_back({prefix + field.name, field.units, field.width});
  }
}

/// Writes the fields at the start of `row`, as NaN if there is no `record`. Returns the rest.
template <class Of>
std::span<double> write_fields(const std::vector<Field<Of>>& fields, const Of* record,
                               std::span<double> row) {
  for (const Field<Of>& field : fields) {
    const std::span<double> cells = row.first(std::max<std::size_t>(field.width, 1));
    for (std::size_t i = 0; i < cells.size(); ++i) {
      cells[i] = record != nullptr ? field.read(*record)[i] : not_known;
    }
    row = row.subspan(cells.size());
  }
  return row;
}

inline FixedDataset one_number(const std::string& path, const char* units, double value) {
  return {path, units, std::vector<double>{value}};
}

/// A dataset with read(item) for each item.
template <class Item, class Read>
FixedDataset dataset_over(const std::string& path, const char* units,
                          const std::vector<Item>& items, Read read) {
  std::vector<double> values(items.size());
  std::transform(items.begin(), items.end(), values.begin(), read);
  return {path, units, values};
}

}  // namespace cwswarm

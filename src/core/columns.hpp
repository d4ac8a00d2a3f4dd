#pragma once

#include "core/jobs.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {

/// Where the numbers of the named columns are in a row of all `columns`.
inline std::vector<std::size_t> column_places(std::span<const Column> columns,
                                              const std::vector<std::string>& paths) {
  std::vector<std::size_t> places;
  for (const std::string& path : paths) {
    const auto column = std::ranges::find(columns, path, &Column::path);
    if (column == columns.end()) throw InputError("the results have no dataset " + printable(path));
    const std::size_t first = row_width({columns.begin(), column});
    for (std::size_t i = 0; i < row_width({column, 1}); ++i) places.push_back(first + i);
  }
  return places;
}

}  // namespace cwswarm

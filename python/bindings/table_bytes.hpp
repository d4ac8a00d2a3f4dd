#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "cwswarm/table.hpp"

// A table with all its rows as bytes, so that a pickle does not depend on the result file.
namespace cwswarm::python {

std::vector<std::uint8_t> bytes_of(const Table& table);
Table table_from_bytes(std::string_view bytes);

}  // namespace cwswarm::python

#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cwswarm {

/// A column's heading. "RA (deg)", "ra_deg" and "RA [deg]" all have the name ra and the unit deg.
struct Heading {
  std::string text;  ///< as the file has it
  std::string name;  ///< lower-case letters and digits
  std::string unit;  ///< lower case; empty if none is stated
};

using Headings = std::vector<Heading>;

Heading parse_heading(std::string_view text);

/// The unit in "(deg)", "[us]" or "kpc"; nothing if the text is not a unit that we know.
std::optional<std::string> stated_unit(std::string_view text);

/// Whether two spellings, such as deg and degree, mean one unit.
bool are_same_unit(std::string_view a, std::string_view b);

/// The column with the earliest of `names` ("ra raj alpha"); among several, one that has a unit.
std::optional<std::size_t> find_heading(const Headings& headings, std::string_view names);

}  // namespace cwswarm

#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/text/text.hpp"

namespace cwswarm {

/// The columns to which the header of astropy's ECSV format gives a unit, as pairs of name and
/// unit. Empty for any other text.
std::vector<std::pair<std::string, std::string>> ecsv_units(const Text& text);

}  // namespace cwswarm

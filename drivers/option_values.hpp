#pragma once

#include <string>
#include <vector>

#include "options.hpp"

namespace cwswarm {

/// The values that `typed` gives an option, checked against its type and limits, with numbers as
/// the shortest text that reads back exactly. `item` starts the message of an InputError.
std::vector<std::string> checked_values(const Option& option, const std::vector<std::string>& typed,
                                        const std::string& item);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);

}  // namespace cwswarm

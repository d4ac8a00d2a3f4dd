#pragma once

#include "cwswarm/table.hpp"
#include "report/json_line.hpp"

namespace cwswarm {

/// A result in words and as named values. The program prints the values as JSON, and Python makes
/// attributes of them. The settings that it names are not yet spelled.
struct Document {
  std::string text;
  nlohmann::ordered_json values;
  std::vector<std::string> warnings;

  /// For the program and for C++.
  [[nodiscard]] Summary summary() const {
    return {spelled(text), json_line(values), spelled(warnings)};
  }
};

}  // namespace cwswarm

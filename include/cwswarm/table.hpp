#pragma once

#include <string>
#include <vector>

namespace cwswarm {

/// What a report is asked of noise realizations.
struct ReportSettings {
  std::vector<double> values;           ///< whose false-alarm probability is wanted
  std::vector<std::string> statistics;  ///< that `values` belong to; empty for all
  std::vector<double> false_alarms;     ///< for thresholds; empty for the powers of ten
};

/// A result for people and for scripts, as the program prints it.
struct Summary {
  std::string text;
  std::string json;  ///< one line
  std::vector<std::string> warnings;
};

}  // namespace cwswarm

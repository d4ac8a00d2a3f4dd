#include "likelihood/statistic.hpp"

#include <fmt/core.h>

#include <string>

#include "cwswarm/errors.hpp"

namespace cwswarm {

Statistic statistic_named(std::string_view name) {
  std::string allowed;
  for (const StatisticInfo& entry : all_statistics) {
    if (entry.name == name) return entry.statistic;
    allowed += fmt::format("{}{}", allowed.empty() ? "" : ", ", entry.name);
  }
  throw InputError(fmt::format("--statistic is '{}'; allowed are {}", name, allowed));
}

}  // namespace cwswarm

#include "statistics/statistic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include "core/messages.hpp"
#include "search/bin_bounds.hpp"

namespace cwswarm {

constexpr UpperBound power_in_one_bin{
    .in_bins = [](Spectrum& data, BinRange bins,
                  BinBounds& bounds) { bounds.set_to_power(data, bins); },
    .may_exceed = [](Spectrum& data, double level) { return data.may_exceed(level); }};

std::weak_ordering Statistic::operator<=>(const Statistic& other) const {
  const std::vector<Statistic> list = all();
  return std::find(list.begin(), list.end(), *this) <=> std::find(list.begin(), list.end(), other);
}

Statistic statistic_named(std::string_view name) {
  std::string allowed;
  for (const Statistic statistic : Statistic::all()) {
    if (info(statistic).name == name) return statistic;
    allowed += fmt::format("{}{}", allowed.empty() ? "" : ", ", info(statistic).name);
  }
  throw InputError(fmt::format("`statistic` is '{}'; allowed are {}"_msg, name, allowed));
}

}  // namespace cwswarm

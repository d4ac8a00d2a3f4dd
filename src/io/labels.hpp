#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "model/data_set.hpp"

namespace cwswarm {

/// A column of text in which few values repeat many times.
class Labels {
 public:
  std::uint32_t index_of(std::string_view name) {
    const auto found = indices_.find(name);
    if (found != indices_.end()) return found->second;
    names.emplace_back(name);
    return indices_.emplace(name, static_cast<std::uint32_t>(indices_.size())).first->second;
  }

  void add(std::string_view name) { rows.push_back(index_of(name)); }

  /// Makes these the pulsar's backends, with no noise terms yet.
  void assign_as_backends(TimedPulsar& pulsar) const {
    pulsar.backend_of = rows;
    pulsar.backends.clear();
    for (const std::string& name : names) pulsar.backends.push_back({.name = name});
  }

  void assign_as_groups(TimedPulsar& pulsar) const {
    if (names.size() == 1 && names.front().empty()) return;
    pulsar.group_of = rows;
    pulsar.groups = names;
  }

  std::vector<std::string> names;   ///< in order of appearance
  std::vector<std::uint32_t> rows;  ///< indices into `names`

 private:
  std::map<std::string, std::uint32_t, std::less<>> indices_;
};

}  // namespace cwswarm

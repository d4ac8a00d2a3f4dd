#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace cwswarm {

/// One line, with whatever in the users' text is not UTF-8 replaced.
inline std::string json_line(const nlohmann::ordered_json& json) {
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

}  // namespace cwswarm

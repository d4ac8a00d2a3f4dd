#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "core/messages.hpp"

namespace cwswarm {

inline void spell_settings(nlohmann::ordered_json& json) {
  if (json.is_string()) json = spelled(json.get_ref<std::string&>());
  if (!json.is_structured()) return;
  for (nlohmann::ordered_json& item : json) spell_settings(item);
}

/// One line, with whatever in the users' text is not UTF-8 replaced.
inline std::string json_line(nlohmann::ordered_json json) {
  spell_settings(json);
  return json.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
}

}  // namespace cwswarm

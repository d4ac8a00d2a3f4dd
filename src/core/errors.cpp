#include "cwswarm/errors.hpp"

#include <algorithm>
#include <cctype>

#include "core/messages.hpp"

namespace cwswarm {

std::vector<std::string_view> settings_named_in(std::string_view message) {
  const auto is_in_name = [](unsigned char c) {
    return std::islower(c) != 0 || std::isdigit(c) != 0 || c == '-';
  };
  std::vector<std::string_view> names;
  for (std::size_t at = 0; at < message.size(); ++at) {
    if (at > 0 && message[at - 1] != ' ' && message[at - 1] != '(') continue;
    if (message[at] == '\'')
      at = std::min(message.find('\'', at + 1), message.size());  // a user's text
    if (!message.substr(at).starts_with("--")) continue;
    const std::string_view rest = message.substr(at + 2);
    const std::string_view name(rest.begin(), std::ranges::find_if_not(rest, is_in_name));
    if (!name.empty()) names.push_back(name);
  }
  return names;
}

std::string InputError::setting() const {
  const std::vector<std::string_view> names = settings_named_in(what());
  return names.empty() ? "" : std::string(names.front());
}

}  // namespace cwswarm

#include "cwswarm/errors.hpp"

#include <algorithm>

#include "core/messages.hpp"

namespace cwswarm {

std::string named(const std::string& setting, const std::string& value) {
  return setting_start + setting + (value.empty() ? "" : " " + value) + setting_end;
}

std::string spelled(std::string_view message, const Spelling& spelling) {
  std::string text;
  while (true) {
    const std::size_t start = message.find(setting_start);
    const std::size_t end = message.find(setting_end, start);
    if (end == std::string_view::npos) return text.append(message);
    const std::string words(message.substr(start + 1, end - start - 1));
    const std::size_t space = words.find_first_of(" \n");  // a paragraph may wrap there
    const std::string value = space == std::string::npos ? "" : words.substr(space + 1);
    text += message.substr(0, start);
    text += spelling ? spelling(words.substr(0, space), value) : "--" + words;
    message.remove_prefix(end + 1);
  }
}

std::vector<std::string> spelled(std::vector<std::string> messages, const Spelling& spelling) {
  for (std::string& message : messages) message = spelled(message, spelling);
  return messages;
}

std::string printable_message(std::string_view message) {
  std::string text;
  while (true) {
    const std::size_t mark = std::min(message.find(setting_start), message.find(setting_end));
    text += printable(message.substr(0, mark));
    if (mark == std::string_view::npos) return text;
    text += message[mark];
    message.remove_prefix(mark + 1);
  }
}

std::string message_of(const std::exception& error) {
  const auto* own = dynamic_cast<const LibraryError*>(&error);
  return own != nullptr ? own->message(named) : error.what();
}

void send_note(const RunControl& control, const std::string& message) {
  if (control.on_note) control.on_note(spelled(message, control.spelling));
}

void send_warning(const RunControl& control, const std::string& message) {
  if (control.on_warning) control.on_warning(spelled(message, control.spelling));
}

LibraryError::LibraryError(const std::string& message)
    : std::runtime_error(spelled(message)), unspelled_(message) {}

std::string LibraryError::message(const Spelling& spelling) const {
  return spelled(unspelled_.what(), spelling);
}

std::string LibraryError::setting() const {
  std::string first;
  spelled(unspelled_.what(), [&](const std::string& setting, const std::string& /*value*/) {
    if (first.empty()) first = setting;
    return setting;
  });
  return first;
}

}  // namespace cwswarm

#pragma once

#include <unistd.h>

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "cwswarm/run_control.hpp"

// How messages show a setting, a path, an errno and this host.
namespace cwswarm {

// Inside the library a message holds each setting between these two characters, and a front end
// spells it. Users' text cannot imitate that, because `printable` escapes control characters.
inline constexpr char setting_start = '\x02';
inline constexpr char setting_end = '\x03';

template <std::size_t Size>
struct MessageLiteral {
  // An array, as a string literal is. clang 14 crashes on a temporary pointer to it.
  char text[Size]{};  // NOLINT(*-avoid-c-arrays)

  consteval MessageLiteral(const char (&literal)[Size]) {  // NOLINT(*-avoid-c-arrays)
    bool is_inside = false;
    for (std::size_t i = 0; i < Size; ++i) {
      if (literal[i] == '`') is_inside = !is_inside;
      text[i] = literal[i] != '`' ? literal[i] : is_inside ? setting_start : setting_end;
    }
    if (is_inside) throw std::logic_error("a backquote is not closed");
  }
};

/// A text or a format whose settings stand in backquotes, with or without a value:
/// "`fmax` is {}; give `transform likelihood`"_msg.
template <MessageLiteral Literal>
constexpr const auto& operator""_msg() {
  return Literal.text;
}

/// The same for a name that is known only at run time.
std::string named(const std::string& setting, const std::string& value = "");

/// A message as the user reads it.
std::string spelled(std::string_view message, const Spelling& spelling = {});
std::vector<std::string> spelled(std::vector<std::string> messages, const Spelling& spelling = {});

/// As `printable`, but it keeps the settings.
std::string printable_message(std::string_view message);

/// For quoting in another message: unlike what(), it leaves the settings unspelled.
std::string message_of(const std::exception& error);

void send_note(const RunControl& control, const std::string& message);
void send_warning(const RunControl& control, const std::string& message);

inline std::string shown_path(const std::filesystem::path& path) {
  return printable(path.string());
}

inline std::string system_reason(int error_number) {
  return std::generic_category().message(error_number);
}

inline std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

}  // namespace cwswarm

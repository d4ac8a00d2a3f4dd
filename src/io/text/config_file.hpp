#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cwswarm {

struct ConfigEntry {
  std::string section;  ///< the last [heading] in lower case; empty before the first
  std::string key;      ///< in lower case, with hyphens for underscores and no leading dashes
  std::string value;    ///< without quotes or comment; empty for a key that stands alone
  std::size_t line = 0;
};

/// The `key = value` lines of an INI file, in order, repeated keys included. Comments start with
/// # or ; at the start of a line or after a space. Throws InputError naming the file and line.
std::vector<ConfigEntry> read_config_file(const std::filesystem::path& path);

/// The same for the bytes of a file. `origin` names them in messages.
std::vector<ConfigEntry> parse_config(std::string_view bytes, std::string_view origin);

/// `value` as it must stand after the equals sign to be read back unchanged.
std::string config_value(std::string_view value);

}  // namespace cwswarm

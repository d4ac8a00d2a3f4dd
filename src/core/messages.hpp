#pragma once

#include <unistd.h>

#include <array>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "core/units.hpp"

// How messages show a setting, a path, an errno and this host.
namespace cwswarm {

/// The name in each --name of a message, outside quotes, as views into it.
std::vector<std::string_view> settings_named_in(std::string_view message);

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

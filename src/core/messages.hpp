#pragma once

#include <unistd.h>

#include <array>
#include <filesystem>
#include <string>
#include <system_error>

#include "core/units.hpp"

// How messages show a path, an errno and this host.
namespace cwswarm {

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

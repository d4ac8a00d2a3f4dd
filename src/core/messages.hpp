#pragma once

#include <filesystem>
#include <string>
#include <system_error>

#include "core/units.hpp"

// How messages show a path and an errno.
namespace cwswarm {

inline std::string shown_path(const std::filesystem::path& path) {
  return printable(path.string());
}

inline std::string system_reason(int error_number) {
  return std::generic_category().message(error_number);
}

}  // namespace cwswarm

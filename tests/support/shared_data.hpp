#pragma once

#include <gtest/gtest.h>

#include <filesystem>

namespace cwswarm::testing {

/// A file or folder of the reference values and public data, which live outside the project.
inline std::filesystem::path shared_path(const std::filesystem::path& relative) {
  return std::filesystem::path(CWSWARM_SHARED_DIR) / relative;
}

}  // namespace cwswarm::testing

#define SKIP_WITHOUT_SHARED_DATA()                                          \
  if (!std::filesystem::exists(cwswarm::testing::shared_path("reference"))) \
  GTEST_SKIP() << "no reference data in " CWSWARM_SHARED_DIR

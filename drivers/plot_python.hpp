#pragma once

#include <filesystem>
#include <vector>

#include "cwswarm/summary/figure.hpp"

namespace cwswarm {

struct Drawing {
  Figure figure;
  std::vector<std::filesystem::path> files;  ///< each in the format of its extension
};

/// Hands the figures to the first Python that has matplotlib. Throws RunError, which says what to
/// install, if there is none, and if drawing fails.
void draw_with_python(const std::vector<Drawing>& drawings);

}  // namespace cwswarm

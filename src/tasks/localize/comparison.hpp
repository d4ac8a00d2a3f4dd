#pragma once

#include <cstdint>

#include "summary/sample.hpp"

namespace cwswarm {

/// The test sorts its values, so it takes no more than this many from the start of each sample.
inline constexpr std::uint64_t most_compared_values = 50'000;

struct KolmogorovSmirnov {
  std::uint64_t count = 0;      ///< values from each sample
  double distance = not_known;  ///< the largest gap between the two cumulative distributions

  /// The exact probability of such a gap between independent samples of one distribution.
  double p_value = not_known;
};

/// The two-sample test, on the same number of values from each.
KolmogorovSmirnov kolmogorov_smirnov(const Sample& first, const Sample& second);

}  // namespace cwswarm

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "summary/layout.hpp"
#include "summary/proportion.hpp"

namespace cwswarm {

/// How often the sky maps' region of one credibility holds the truth.
struct Coverage {
  double credibility = 0;
  Proportion holds_truth;

  /// Where 95% of such shares lie if the maps are right.
  Interval expected{not_known, not_known};
};

bool has_sky_maps(const Records& records, Statistic statistic);

/// Points of the P-P curve.
std::vector<Coverage> coverage_of(const Records& records, std::uint64_t case_index,
                                  Statistic statistic, std::span<const double> credibilities);

}  // namespace cwswarm

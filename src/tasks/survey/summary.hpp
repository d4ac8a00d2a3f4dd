#pragma once

#include <cstdint>
#include <vector>

#include "summary/localisation.hpp"

// Localisation all over the sky: Zhu et al. (2016), section 4.3. Far outliers count throughout.
namespace cwswarm {

struct LocationSummary {
  std::uint64_t case_index = 0;
  SkyPosition truth;
  SkyPosition mean_position;
  PositionSummary position;

  /// Whether the bias is at most the scatter in right ascension and in declination (at a pole,
  /// towards the east and the north). The paper does not say whether it asks for both or either.
  bool within_one_sigma_in_both = false;
  bool within_one_sigma_in_either = false;
};

/// One number for each location, and how they are distributed.
struct SkyDistribution {
  std::vector<double> values_rad;
  double min_rad = not_known;
  double percentile_10_rad = not_known;
  double median_rad = not_known;
  double percentile_90_rad = not_known;
  double max_rad = not_known;
};

struct SurveySummary {
  std::vector<LocationSummary> locations;  ///< those with two finished realizations or more
  SkyDistribution ra_scatter;
  SkyDistribution dec_scatter;
  SkyDistribution east_scatter;
  SkyDistribution north_scatter;
  SkyDistribution bias;
  SkyDistribution median_offset;
  Proportion within_one_sigma_in_both;  ///< of the locations
  Proportion within_one_sigma_in_either;
  Proportion far_outliers;  ///< of their realizations
};

SurveySummary summarise_survey(const Records& records, Statistic statistic);

}  // namespace cwswarm

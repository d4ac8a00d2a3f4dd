#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "summary/noise.hpp"

namespace cwswarm {

/// A value with its 95% interval.
struct Estimate {
  double value = not_known;
  Interval interval{not_known, not_known};
};

/// The share of a case's injections above a threshold.
struct Detection {
  Threshold threshold;
  Proportion detected;

  /// The interval holds the injections' binomial error and the threshold's own.
  Estimate probability;

  /// How far the share falls and rises as the threshold moves to the ends of its interval.
  double fall = not_known;
  double rise = not_known;
};

/// One statistic's detection probability minus another's, on the same injections.
struct DetectionDifference {
  Statistic first;
  Statistic second;
  std::vector<Estimate> differences;  ///< one for each false-alarm probability
};

struct CaseDetections {
  std::uint64_t case_index = 0;
  std::vector<std::vector<Detection>> detections;  ///< [statistic][false-alarm probability]
  std::vector<DetectionDifference> pairs;
};

struct RocSummary {
  std::vector<Statistic> statistics;
  std::vector<std::vector<Threshold>> thresholds;  ///< [statistic][false-alarm probability]
  std::vector<CaseDetections> cases;               ///< those with a signal
};

/// Zhu et al. (2016), section 4.2.
RocSummary summarise_roc(const Records& records, std::span<const double> false_alarms);

}  // namespace cwswarm

#pragma once

#include <vector>

#include "model/data_set.hpp"
#include "white_noise/row_regression.hpp"

namespace cwswarm {

/// One row, or all the rows of one observation, that the other rows do not predict.
struct BadRows {
  Places places;
  double offset_s = 0;
  double power = 0;  ///< the fall in chi-square without them
};

/// The observations of several rows: those of one backend within half an hour.
std::vector<Places> observations_of(const TimedPulsar& pulsar, const WhiteRows& white);

struct OutlierSearch {
  const RowRegression& regression;
  const RowSolution& solution;
  const std::vector<Places>& observations;
  const std::vector<bool>& is_left_out;  ///< by place
  double freedom = 0;                    ///< that the fit leaves to the other rows

  /// The worst first, each judged without those before it. It ends with those that are much milder
  /// than the worst, which may have spoilt the fit that they are judged by.
  [[nodiscard]] std::vector<BadRows> worst() const;
};

}  // namespace cwswarm

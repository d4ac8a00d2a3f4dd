#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "spectrum/real_fft.hpp"

namespace cwswarm {

/// The sum of the power spectra of several series, on a finely oversampled grid.
///
/// The sum is the transform of the summed autocorrelations, which short transforms give exactly.
/// So all the series together need one long transform, not one each.
class SummedPower {
 public:
  /// For series of `length` samples, at the frequencies of a transform of `fine_size`.
  SummedPower(std::size_t length, std::size_t fine_size);

  void set_series(const std::vector<std::vector<double>>& series);

  /// The power in bins first, first + 1, ... of the fine transform.
  void evaluate(std::size_t first, std::span<double> power);

  /// No frequency has more power than this. It is at most 4% too high, and cheaper than evaluate.
  double ceiling();

 private:
  RealFft short_fft_;
  RealFft ceiling_fft_;
  RealFft fine_fft_;
  std::vector<double> short_power_;
  std::vector<double> cosine_series_;  ///< the autocorrelation, with the negative lags folded in
};

}  // namespace cwswarm

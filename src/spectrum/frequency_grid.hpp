#pragma once

#include <algorithm>
#include <cstddef>

namespace cwswarm {

/// Bins first, first + 1, ..., first + count - 1 of a grid.
struct BinRange {
  std::size_t first = 0;
  std::size_t count = 0;

  [[nodiscard]] std::size_t end() const { return first + count; }

  /// Those of these bins that lie within `reach` of one of them.
  [[nodiscard]] BinRange around(std::size_t bin, std::size_t reach) const {
    const std::size_t lowest = bin - std::min(reach, bin - first);
    return {lowest, std::min(bin + reach + 1, end()) - lowest};
  }
};

/// The searched frequencies: consecutive multiples of one step.
struct FrequencyGrid {
  double step_hz = 0;
  std::size_t first_multiple = 0;
  std::size_t count = 0;
  std::size_t oversample = 1;  ///< bins per 1 / span
  double signal_hz = 0;  ///< how high injected signals reach, where that is far above the bins

  [[nodiscard]] double frequency_hz(std::size_t bin) const {
    return static_cast<double>(first_multiple + bin) * step_hz;
  }
  [[nodiscard]] BinRange all() const { return {0, count}; }
  [[nodiscard]] std::size_t nearest_bin(double frequency) const;

  /// The largest divisor of `oversample` that leaves at least four bins per 1 / span.
  [[nodiscard]] std::size_t coarse_stride() const;
};

/// The multiples of 1 / (oversample span) from fmin to fmax, both ends included.
/// Throws InputError if there is none.
FrequencyGrid band_grid(double span_s, std::size_t oversample, double fmin_hz, double fmax_hz);

/// One exact frequency, for a targeted search.
FrequencyGrid single_frequency_grid(double frequency_hz);

}  // namespace cwswarm

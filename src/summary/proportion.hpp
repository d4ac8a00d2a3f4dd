#pragma once

#include <cstdint>

namespace cwswarm {

/// The probability within one standard deviation of a Gaussian's mean.
inline constexpr double one_sigma_confidence = 0.6826894921370859;

/// The confidence of every interval in a report.
inline constexpr double report_confidence = 0.95;

struct Interval {
  double low = 0;
  double high = 0;
};

/// `count` of `total` independent trials.
struct Proportion {
  std::uint64_t count = 0;
  std::uint64_t total = 0;

  void add(bool happened) {
    count += happened ? 1 : 0;
    ++total;
  }

  /// NaN without trials.
  [[nodiscard]] double share() const;

  /// Clopper and Pearson's, which never covers less than it says.
  [[nodiscard]] Interval interval(double confidence = report_confidence) const;
};

/// The number of standard deviations beyond which one tail of a Gaussian holds `probability`.
double sigma_of(double probability);
double probability_of_sigma(double sigma);

}  // namespace cwswarm

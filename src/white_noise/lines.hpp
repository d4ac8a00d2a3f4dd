#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

// The loud terms of binaries in one pulsar, found only so that they are not taken for white noise.
// Time runs from 0 to 1 over the pulsar's span.
namespace cwswarm {

/// An Earth term or a pulsar term.
struct Line {
  double cycles = 0;       ///< over the span
  double chirp = 0;        ///< ln of the factor by which the time to the merger shrinks in it
  double power = 0;        ///< about the fall in chi-square that it would bring
  double variance_s2 = 0;  ///< about that of its cosine's and its sine's coefficient
};

/// The cosine and sine come with three envelopes, and with these shares of the variance. The later
/// two take up a slightly wrong frequency or chirp, and a second term that lies close.
inline constexpr std::array line_variance_shares{1.0, 1.0, 0.03, 0.03, 0.003, 0.003};

/// One column after another.
std::vector<double> line_columns(const Line& line, std::span<const double> times);

struct LineSearch {
  std::span<const double> times;
  std::span<const double> weighted;  ///< the residuals times their inverse covariance
  double most_cycles = 0;

  /// The variance with which a sinusoid's coefficient is measured, by its cycles.
  std::function<double(double)> noise_s2;

  double least_power = 0;

  /// The highest few peaks above `least_power`, the highest first.
  [[nodiscard]] std::vector<Line> steady_lines() const;
  [[nodiscard]] std::vector<Line> chirping_lines() const;
};

}  // namespace cwswarm

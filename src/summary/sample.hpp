#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/records.hpp"
#include "summary/layout.hpp"
#include "summary/proportion.hpp"

// Descriptive statistics in memory that does not grow with the number of values.
namespace cwswarm {

/// Hands the same values to its argument each time that it is called. None is NaN.
using Sample = std::function<void(const std::function<void(double)>&)>;

/// One number from each row of a case, NaN left out. The records must outlive the sample.
Sample sample_of(const Records& records, std::uint64_t case_index, std::vector<std::string> columns,
                 std::function<double(std::span<const double>)> number);
Sample sample_of(const Records& records, std::uint64_t case_index, const std::string& column);
Sample sample_of(std::vector<double> values);

/// Welford's running mean and variance. NaN is left out.
class Moments {
 public:
  void add(double value);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] double mean() const { return count_ > 0 ? mean_ : not_known; }
  [[nodiscard]] double scatter() const;  ///< the standard deviation, over count - 1
  [[nodiscard]] double min() const { return min_; }
  [[nodiscard]] double max() const { return max_; }

  /// The one value that all have; not_known if they differ.
  [[nodiscard]] double constant() const { return min_ == max_ ? min_ : not_known; }

 private:
  std::uint64_t count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
  double min_ = not_known;
  double max_ = not_known;
};

/// The mean and the standard deviation of errors: estimates minus the truth.
struct Error {
  double bias = not_known;
  double scatter = not_known;
};

Error error_of(const Moments& offsets);

/// The Error of angles, in two passes: add() each, then add_again() each. The bias is the circular
/// mean, and the scatter is taken about it, each angle by the shorter way round.
class AngleError {
 public:
  void add(double offset_rad);
  void add_again(double offset_rad);
  [[nodiscard]] Error error() const;

 private:
  [[nodiscard]] double circular_mean() const;

  double cosines_ = 0;
  double sines_ = 0;
  Moments deviations_;
};

Moments moments_of(const Sample& sample);

/// The values that would stand at `ranks` (from 0) if the sample were sorted; not_known beyond its
/// end. Exact, by a few passes that narrow down on each rank.
std::vector<double> order_statistics(const Sample& sample, std::span<const std::uint64_t> ranks);

/// Linear between order statistics, as numpy.quantile.
std::vector<double> quantiles(const Sample& sample, const std::vector<double>& probabilities);

struct Histogram {
  std::vector<double> edges;  ///< one more than the counts
  std::vector<double> counts;
};

/// Equal bins over a range, both ends included.
Histogram histogram_of(const Sample& sample, Interval range, std::size_t bins);

}  // namespace cwswarm

#pragma once

#include <cstddef>
#include <vector>

namespace cwswarm {

/// The order of a column's samples, and what their distribution says of where they came from.
class SampleRanks {
 public:
  explicit SampleRanks(const std::vector<double>& samples);

  /// The row that has this share of the samples further out, and at least `least` of them.
  [[nodiscard]] std::size_t row_at(double tail, bool is_high, std::size_t least = 0) const;

  /// Whether the rows in which this column is highest are clearly high or low in the other one.
  /// Priors are independent, while the data let a power law be louder at some slopes.
  [[nodiscard]] bool depends_on(const SampleRanks& other) const;

  double width = 0;  ///< of the central 96%

  /// Whether it may be uniform, in the value or in 10 to its power, as nearly all priors are.
  bool may_be_prior = false;

 private:
  std::vector<std::size_t> rows_;   ///< by rank
  std::vector<std::size_t> ranks_;  ///< by row
};

}  // namespace cwswarm

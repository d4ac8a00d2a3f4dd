#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/data_set.hpp"

namespace cwswarm {

/// A pulsar's rows, ordered so that those which share an ECORR term lie together, and the map that
/// turns their white noise and ECORR into independent unit deviates.
class WhiteRows {
 public:
  /// Rows of one backend less than a second after the first of them; alone without ECORR.
  struct Group {
    std::size_t first = 0;
    std::size_t count = 0;
    double shrink = 0;
  };

  explicit WhiteRows(const TimedPulsar& pulsar);

  /// The pulsar's own row number at each place.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }
  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }

  /// The sum of 1 / sigma^2, less what ECORR takes.
  [[nodiscard]] double weight() const;

  /// Whitens a column that is in order().
  void whiten(std::span<double> column) const;

  /// The same for one group's values, which lie `stride` apart.
  void whiten(const Group& group, double* values, std::size_t stride) const;

 private:
  std::vector<std::size_t> order_;
  std::vector<double> inverse_sigma_;
  std::vector<Group> groups_;
};

}  // namespace cwswarm

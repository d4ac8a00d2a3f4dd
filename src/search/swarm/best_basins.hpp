#pragma once

#include <vector>

#include "search/fitter.hpp"

namespace cwswarm {

/// The best particles seen so far, one from each basin, best first.
class BestBasins {
 public:
  void reset(std::size_t capacity);
  void admit(const Fitter& fitter, const Swarm& swarm);

  [[nodiscard]] const std::vector<Scored>& members() const { return members_; }
  [[nodiscard]] const Scored& best() const { return members_.front(); }

  /// How many particles have ended at about the best value.
  [[nodiscard]] std::size_t finds_of_best() const { return finds_of_best_; }

 private:
  void admit(const Scored& newcomer);

  std::size_t capacity_ = 0;
  std::size_t finds_of_best_ = 0;
  std::vector<Scored> members_;
};

}  // namespace cwswarm

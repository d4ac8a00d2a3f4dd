#pragma once

#include <vector>

#include "search/fitter.hpp"

namespace cwswarm {

/// The best particles seen so far, one from each basin, best first.
class Elite {
 public:
  struct Member : Scored {
    std::size_t finds = 1;  ///< how many particles ended in its basin
  };

  /// Particles in bins farther apart than `bin_reach` count as different basins.
  void reset(std::size_t capacity, std::size_t bin_reach);

  void admit(Fitter& fitter, const Swarm& swarm);

  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] const Member& best() const { return members_.front(); }

 private:
  void admit(const SliceTable& table, const Scored& newcomer);

  std::size_t capacity_ = 0;
  std::size_t bin_reach_ = 0;
  std::vector<Member> members_;
};

}  // namespace cwswarm

#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "search/simd/kernels.hpp"

namespace cwswarm {

/// Samples of a posterior whose prior is uniform in a box, for sequential Monte Carlo.
class Population {
 public:
  /// Sets each source's misfit: minus twice the log of its likelihood.
  using Misfit = std::function<void(std::span<const SourceBlock>, std::span<float>)>;

  struct Interval {
    float low;
    float high;
  };
  using Box = std::array<Interval, SourceBlock::field_count>;

  /// Samples under a misfit that depends on the slot alone.
  Population(std::size_t blocks, const Box& box, std::span<const float> slot_misfits,
             RandomStream& random);

  /// Turns samples under the last misfit into samples under this one, by weighting and resampling.
  void change_to(const Misfit& misfit, RandomStream& random);

  /// One Metropolis step for each sample. Returns the share of them that moved.
  double move(const Misfit& misfit, RandomStream& random);

  [[nodiscard]] std::span<const SourceBlock> sources() const { return sources_; }

 private:
  void propose(std::size_t block, RandomStream& random);

  Box box_;
  std::vector<SourceBlock> sources_;
  std::vector<float> misfits_;
  std::vector<SourceBlock> trials_;
  std::vector<float> trial_misfits_;
  std::vector<float> allowances_;  ///< draws of -2 ln(uniform), the rise that a step may have
};

}  // namespace cwswarm

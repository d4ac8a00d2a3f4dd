#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/kernels.hpp"
#include "posterior/population.hpp"

namespace cwswarm {

using SkyPopulation = Population<SourceBlock>;

/// Where the samples of a sky map start, and where they try to go. Their prior is uniform in a box.
class SkyMoves {
 public:
  struct Interval {
    float low;
    float high;
  };
  using Box = std::array<Interval, SourceBlock::field_count>;

  SkyMoves(const Box& box, RandomStream& random) : box_(box), random_(random) {}

  /// Samples under a chi-square that depends on the row alone.
  SkyPopulation start(std::size_t blocks, std::span<const float> table_row_chi_squares);

  /// For Population::move.
  std::span<const float> operator()(std::span<const SourceBlock> sources,
                                    std::span<SourceBlock> trials);

 private:
  void propose(std::span<const SourceBlock> sources, std::size_t block, SourceBlock& trial);

  Box box_;
  RandomStream& random_;
  std::vector<float> drawn_;  ///< draws of -2 ln(uniform), the rise that a step may have
  std::vector<float> allowances_;
};

}  // namespace cwswarm

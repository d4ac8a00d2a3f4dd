#pragma once

#include <span>
#include <vector>

#include "products/slice_table.hpp"
#include "search/bin_bounds.hpp"

namespace cwswarm {

/// A bin that stands for its neighbours in a first pass over the band.
struct CoarseBin {
  double bound;  ///< the highest among the bins that it stands for
  std::size_t bin;
};

/// The bins of the coarse grid that stand for a bin whose bound exceeds `level`. At the ends of the
/// range its first and last bins stand in for those outside it. Where the `reach` of a fit is
/// short, each bin stands for itself.
void choose_coarse_bins(const FrequencyGrid& grid, const BinBounds& bounds,
                        std::span<const std::size_t> reach, double level,
                        std::vector<CoarseBin>& chosen);

/// Loads a coarse bin. `stride` is what sweep_stride gives for all that were chosen.
std::int32_t load_coarse_bin(SliceTable& table, const FrequencyGrid& grid, std::size_t bin,
                             std::size_t stride);

}  // namespace cwswarm

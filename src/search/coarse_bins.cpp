#include "search/coarse_bins.hpp"

#include <algorithm>

namespace cwswarm {

void choose_coarse_bins(const FrequencyGrid& grid, const BinBounds& bounds,
                        std::span<const std::size_t> reach, double level,
                        std::vector<CoarseBin>& chosen) {
  const std::size_t stride = grid.coarse_stride();
  const BinRange bins = bounds.bins();
  chosen.clear();
  std::size_t count = stride - (grid.first_multiple + bins.first + stride / 2) % stride;
  for (std::size_t first = bins.first; first < bins.end(); first += count, count = stride) {
    const std::size_t end = std::min(first + count, bins.end());
    double bound = 0;
    for (std::size_t bin = first; bin < end; ++bin) bound = std::max(bound, bounds[bin]);
    if (bound <= level) continue;
    for (std::size_t bin = first; bin < end; ++bin) {
      if (reach[bin] < stride / 2 && bounds[bin] > level) chosen.push_back({bounds[bin], bin});
    }
    const std::size_t centre = std::max(first + count + stride / 2, bins.first + stride) - stride;
    chosen.push_back({bound, std::min(centre, bins.end() - 1)});
  }
}

std::int32_t load_coarse_bin(SliceTable& table, const FrequencyGrid& grid, std::size_t bin,
                             std::size_t stride) {
  const bool swept = stride > 0 && (grid.first_multiple + bin) % stride == 0;
  return table.row_of(bin, swept ? stride : 0);
}

}  // namespace cwswarm

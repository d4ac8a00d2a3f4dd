#pragma once

#include <map>
#include <vector>

#include "search/elite.hpp"
#include "search/open_bins.hpp"
#include "search/sky_cover.hpp"

namespace cwswarm {

/// The search of the Earth-term statistic, whose bound rules out few frequencies in noise.
///
/// It scans a coarse grid of frequencies and positions, and refines every point that comes within
/// the grid's mismatch of the best.
class EarthSearch {
 public:
  EarthSearch(Spectrum& spectrum, const SearchSettings& settings);

  /// Each of several independent runs has positions of its own.
  Scored run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds, std::size_t run);

 private:
  /// A factor of three in frequency, or the whole band if the metrics do not change.
  struct Zone {
    std::size_t first_bin;
    std::vector<double> sensitivities;
    std::map<std::size_t, SkyCover> cover_by_run;
  };

  struct CoarseBin {
    double bound;  ///< the highest among the bins that it stands for
    std::size_t bin;
  };

  struct GridPoint {
    double value;
    std::int32_t slot;
    const SkyCover* cover;
    std::size_t position;
  };

  const SkyCover& cover_for(const Spectrum& spectrum, std::size_t bin, std::size_t run);
  void choose_bins(const FrequencyGrid& grid, const BinBounds& bounds);
  void scan_bin(Fitter& fitter, const SkyCover& cover, std::int32_t slot);
  Scored refine(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);
  Scored search_fixed_position(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);

  double mismatch_;
  std::vector<std::size_t> reach_;
  std::size_t most_refined_;
  std::vector<Zone> zones_;

  double best_on_grid_ = 0;
  std::vector<CoarseBin> coarse_bins_;
  std::vector<GridPoint> contenders_;
  std::vector<float> values_;
  Swarm swarm_;
  Elite elite_;
};

}  // namespace cwswarm

#pragma once

#include <vector>

#include "search/coarse_bins.hpp"
#include "search/sky/sky_grid.hpp"
#include "search/swarm/best_basins.hpp"

namespace cwswarm {

/// The search of the Earth-term statistic, whose bound rules out few frequencies in noise.
///
/// It scans the sky coarsely in each bin of a coarse grid that may win, scans the bins that show
/// promise, and refines every point that comes within the grid's mismatch of the best.
class EarthSearch {
 public:
  EarthSearch(Spectrum& spectrum, const SearcherSettings& settings, SkyGrid& sky);

  Scored run(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);

 private:
  struct CoarseScan {
    double value;
    double bound;
    std::int32_t table_row;
  };

  void choose_bins(const FrequencyGrid& grid, const BinBounds& bounds);
  void scan_coarsely(Fitter& fitter, const FrequencyGrid& grid);
  void scan_bin(Fitter& fitter, std::int32_t table_row);
  Scored refine(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);
  void probe_around_leaders(Fitter& fitter);
  Scored search_fixed_position(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);

  SkyGrid& sky_;
  std::vector<std::size_t> reach_;
  std::size_t most_refined_;
  double coarse_scan_share_;  ///< of the best value, below which a coarse scan rules out its bin

  double best_on_grid_ = 0;
  std::vector<CoarseBin> coarse_bins_;
  std::vector<CoarseScan> coarse_scans_;
  std::vector<SkyGrid::Point> contenders_;
  Swarm swarm_;
  BestBasins best_basins_;
};

}  // namespace cwswarm

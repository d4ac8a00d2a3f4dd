#pragma once

#include <vector>

#include "search/coarse_bins.hpp"
#include "search/sky/sky_grid.hpp"
#include "search/swarm/peak_swarm.hpp"

namespace cwswarm {

/// The search of the statistic that is averaged over the pulsar phases.
///
/// In noise its bound rules out few frequencies. But its mean signal is the Earth term, so a few
/// steps from that one's maxima tell which bins of a coarse grid deserve more. Each later round
/// gives more particles to fewer of them.
class MarginalSearch {
 public:
  MarginalSearch(const SearcherSettings& settings, PeakSwarm& swarm, SkyGrid& sky)
      : settings_(settings), swarm_(swarm), sky_(sky) {}

  Scored run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds, RandomStream& random);

 private:
  enum class Scan { coarse, whole };
  enum class FirstAmplitudes { guessed, of_earth_term };

  [[nodiscard]] bool top_peak_serves(BinRange bins, const BinBounds& bounds) const;
  void scout_band(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);
  void start_from_earth_term(Fitter& fitter, std::size_t each, Scan scan);
  void explore(Fitter& fitter, FirstAmplitudes amplitudes);
  void explore_neighbours(RandomStream& random);
  void choose_peaks(Fitter& fitter, std::size_t round);

  SearcherSettings settings_;
  PeakSwarm& swarm_;
  SkyGrid& sky_;
  SwarmPlan plan_{};
  std::vector<CoarseBin> coarse_bins_;
  std::vector<SkyGrid::Point> points_;
  std::vector<ExploredPeak*> chosen_;  ///< the peaks that get new particles next
};

}  // namespace cwswarm

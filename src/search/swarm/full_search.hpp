#pragma once

#include <vector>

#include "search/swarm/peak_swarm.hpp"

namespace cwswarm {

/// The search of the statistic that is maximised over the pulsar phases.
///
/// It explores the highest peak of the bound, and then surveys every other that may win. After that
/// each generation sends new particles to the peaks that still may, and to the neighbourhood of the
/// best basins.
class FullSearch {
 public:
  FullSearch(const SearcherSettings& settings, PeakSwarm& swarm)
      : settings_(settings), swarm_(swarm) {}

  Scored run(Fitter& fitter, Spectrum& spectrum, const BinBounds& bounds, RandomStream& random);

 private:
  void survey_lesser_peaks(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);
  void explore(Fitter& fitter, std::size_t each, std::span<const tuning::Stage> stages);
  void explore_opposites(RandomStream& random);
  [[nodiscard]] std::span<const tuning::Stage> fresh_stages() const;
  [[nodiscard]] double gain_margin() const;
  [[nodiscard]] bool may_win(const ExploredPeak& explored, const BinBounds& bounds) const;
  [[nodiscard]] bool worth_another(std::size_t generations, double gap, bool isotropic) const;
  Scored finish(Fitter& fitter, const FrequencyGrid& grid, const BinBounds& bounds);

  SearcherSettings settings_;
  PeakSwarm& swarm_;
  SwarmPlan plan_{};
  double usual_chi_square_ = 0;  ///< of one pulsar
  std::vector<Peak> peaks_;
  std::vector<ExploredPeak*> chosen_;  ///< the peaks that get new particles next
};

}  // namespace cwswarm

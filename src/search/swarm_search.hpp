#pragma once

#include <vector>

#include "search/elite.hpp"
#include "search/open_bins.hpp"
#include "search/sky_starts.hpp"

namespace cwswarm {

/// The search of the statistics that include the pulsar terms.
///
/// It works in generations. Each sends new particles to the peaks that can still win, and some to
/// the neighbourhood of the best basins. All descend a few steps, and the best go on for more.
class SwarmSearch {
 public:
  SwarmSearch(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
              const SearchSettings& settings);

  /// Afterwards every bin whose bound exceeds the result is in the fitter's table, and was searched.
  Scored run(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds, RandomStream& random);

 private:
  struct Site {
    Peak peak;
    std::int32_t slot = -1;
    Scored leader;
    std::size_t starts = 0;
  };

  void open_sites(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds);
  [[nodiscard]] bool can_win(const Site& site, const BinBounds& bounds) const;
  void add_starts(Site& site, std::size_t count, RandomStream& random);
  void evolve(Fitter& fitter, std::size_t neighbours, RandomStream& random);
  void note_leaders(Fitter& fitter);
  void visit_open_bins(Fitter& fitter, const BinBounds& bounds);

  SearchSettings settings_;
  SkyStarts starts_;
  Swarm swarm_;
  Elite elite_;
  std::vector<Peak> peaks_;
  std::vector<Site> sites_;
  std::vector<std::size_t> site_by_slot_;
  std::size_t reach_ = 0;
};

}  // namespace cwswarm

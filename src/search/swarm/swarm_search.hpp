#pragma once

#include <vector>

#include "search/bin_bounds.hpp"
#include "search/elite.hpp"
#include "search/sky/sky_grid.hpp"
#include "search/swarm/sky_starts.hpp"
#include "search/swarm/swarm_plan.hpp"

namespace cwswarm {

/// The search of the statistics that include the pulsar terms.
///
/// It explores the highest peak of the bound, and then surveys every other that the result does not
/// rule out. After that each generation sends new particles to the peaks that may still win, and to
/// the neighbourhood of the best basins. Last, every remaining bin starts from the best particles
/// near it.
class SwarmSearch {
 public:
  SwarmSearch(Spectrum& spectrum, const SearcherSettings& settings, SkyGrid& sky);

  /// Afterwards every bin whose bound exceeds the result is in the fitter's table, and was
  /// searched.
  Scored run(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds, RandomStream& random);

 private:
  /// A peak under exploration. Its particles sit in its anchor's bin.
  struct Site {
    Peak peak;
    std::int32_t slot = 0;
    Scored leader;
    std::size_t starts = 0;
  };

  [[nodiscard]] double level_to_beat() const;
  void find_sites(Fitter& fitter, Spectrum& spectrum, BinBounds& bounds);
  void index_sites();
  [[nodiscard]] bool may_win(const Site& site, const BinBounds& bounds) const;
  template <class Condition>
  void choose_sites(Condition condition);

  void survey_lesser_peaks(Fitter& fitter, RandomStream& random);
  void explore(Fitter& fitter, bool from_earth_term, RandomStream& random);
  void explore_neighbours(Fitter& fitter, RandomStream& random);
  void explore_opposites(Fitter& fitter, RandomStream& random);
  void start_at_random(Fitter& fitter, std::size_t each, RandomStream& random);
  void start_from_earth_term(Fitter& fitter, std::size_t each);
  void evolve(Fitter& fitter, int first_steps, double survival);
  void note_leaders(const Fitter& fitter);
  void visit_remaining_bins(Fitter& fitter, const BinBounds& bounds);

  SearcherSettings settings_;
  SkyGrid& sky_;
  SkyStarts starts_;
  std::vector<std::size_t> reach_;
  SwarmPlan plan_{};
  Swarm swarm_;
  Elite elite_;
  std::vector<SkyGrid::Point> hilltops_;
  std::vector<Peak> peaks_;
  std::vector<Site> sites_;
  std::vector<Site*> site_by_slot_;
  std::vector<Site*> chosen_;  ///< the sites that get new particles next
};

}  // namespace cwswarm

#pragma once

#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "search/bin_bounds.hpp"
#include "search/swarm/best_basins.hpp"
#include "search/swarm/sky_starts.hpp"
#include "search/swarm/swarm_plan.hpp"

namespace cwswarm {

/// Neighbouring bins under exploration. Their particles sit in the anchor's bin.
struct ExploredPeak {
  Peak peak;
  std::int32_t table_row = 0;
  Scored leader;
  std::size_t starts = 0;
};

/// The particles of one search, with the best that they found at each peak and in each basin.
/// Until finish() they descend on the stand-ins of nearly isotropic metrics, so their values are a
/// little off.
class PeakSwarm {
 public:
  PeakSwarm(Spectrum& spectrum, const SearcherSettings& settings);

  /// Forgets the last search. The fitter and the stream must last until finish().
  void start(Fitter& fitter, const SwarmPlan& plan, RandomStream& random);

  /// The peak whose particles sit in this row of the SliceTable, which is added if it is new.
  ExploredPeak& peak_at(std::int32_t table_row, const Peak& peak);

  std::deque<ExploredPeak>& explored_peaks() { return explored_; }
  [[nodiscard]] const BestBasins& best_basins() const { return best_basins_; }
  [[nodiscard]] std::span<const std::size_t> reach() const { return reach_; }

  /// A value that some particle has certainly reached.
  [[nodiscard]] double level_to_beat() const;

  /// Empty, for starts that evolve() then takes.
  Swarm& new_particles();

  /// The same, but with `each` random positions and polarisations at each peak.
  Swarm& random_particles(std::span<ExploredPeak* const> explored_peaks, std::size_t each);

  /// The same, but with the plan's number of neighbours, made by `move` from the best basins.
  void seed_neighbours(const std::function<Particle(const Particle&)>& move);

  /// Peaks that compete share the work, whose total grows as the square root of their number.
  [[nodiscard]] std::size_t starts_for_each_of(std::size_t explored_peaks) const;

  /// The new particles descend, and after each stage only the most promising go on.
  /// `usual_chi_square` is the unit of Stage::weak_power.
  void evolve(std::span<const tuning::Stage> stages, double usual_chi_square = 0);

  /// Takes the best particles to the exact metrics and the nearby bins, and polishes the winner.
  /// `may_win(particle, bin, cycles)` says whether it is worth a start in a bin that lies `cycles`
  /// times 1 / span away.
  Scored finish(const BinBounds& bounds, const FrequencyGrid& grid,
                const std::function<bool(const Scored&, std::size_t, double)>& may_win);

 private:
  void note_leaders();
  void raise_level();
  void make_best_basins_exact();

  SkyStarts starts_;
  std::vector<std::size_t> reach_;
  Fitter* fitter_ = nullptr;
  RandomStream* random_ = nullptr;
  SwarmPlan plan_{};
  Swarm swarm_;
  std::vector<Particle> parents_;
  BestBasins best_basins_;
  double level_ = 0;         ///< the highest exact value
  double checked_best_ = 0;  ///< the best value when that was last taken
  std::deque<ExploredPeak> explored_;
  std::vector<ExploredPeak*> explored_by_row_;
};

}  // namespace cwswarm

#pragma once

#include <array>
#include <cstddef>

#include "kernels/tuning.hpp"

// The tuned constants of the searches for a steady source. None changes what a statistic is: they
// trade time against missed maxima.
//
// Those of the swarm were chosen together, for the fewest missed maxima in a given time on
// EPTA DR2 and simulated arrays of 12 to 120 pulsars. Where a constant has a reason of its own, it
// is given. benchmarks/search-tables measures both the time and the misses, and docs/performance.md
// has them.
namespace cwswarm::tuning {

/// A quantity that follows the size of the array, from its value for a small one.
struct Ramp {
  double small;
  double change;

  /// `size` runs from 0 for a small array to 1 for a large one.
  [[nodiscard]] constexpr double at(double size) const { return small + change * size; }
};

/// A part of a generation's descent.
struct Stage {
  int steps;
  double survival;  ///< the share of the particles that go on after it

  /// For `full`: pulsars with less power than this many times their usual chi-square are left out.
  double weak_power;

  /// Metrics are taken as isotropic if that changes chi-squares by less than this share.
  double anisotropy;
};

inline constexpr double any = 1e30;  ///< as a stage's anisotropy

namespace swarm {

// A small array has few basins, which fresh starts find best. A large one has many, and the best
// tend to lie near other good ones. These are the paper's two arrays.
inline constexpr double small_array = 12;
inline constexpr double large_array = 30;

inline constexpr Ramp remembered_basins{16, 78};
inline constexpr std::size_t parents = 13;  ///< the best basins, around which neighbours are seeded

/// Particles are ranked as if they went on for this many steps at their latest rate of gain.
inline constexpr float steps_ahead = 6.5F;

// Two particles are in one basin, or have found one value, if they differ by less than these.
inline constexpr double same_direction_rad = 0.03;
inline constexpr float same_circularity = 0.1F;
inline constexpr double same_value = 0.02;

// The remembered basins' descent on the exact metrics, and the visit to the bins around them.
inline constexpr int exact_steps = 5;
inline constexpr int first_visit_steps = 3;
inline constexpr int last_visit_steps = 5;

}  // namespace swarm

namespace full {

// New particles in each generation.
inline constexpr double starts = 128;
inline constexpr Ramp real_data_starts{256, -176};  ///< unequal pulsars make narrower basins
inline constexpr double starts_growth = 1.6;        ///< from a small array to a large one

/// A factor for arrays that get `fresh_stages`. They do better with more generations of fewer
/// starts.
inline constexpr double sifted_starts = 0.4;

// Beyond a large array, these further factors hold for each 2.5 times the pulsars. Its best peak is
// less often the one with the highest bound, so it needs wider margins.
inline constexpr double growth_beyond_large = 1.42;
inline constexpr double caution_beyond_large = 1.22;

/// With the usual number, the broad basin of a loud source crowded out narrow higher ones in 0.6%
/// of the searches of Virgo at S/N 30.
inline constexpr Ramp loud_starts{176, -48};
inline constexpr double loud_power_per_pulsar = 10;

/// Particles seeded around the best basins of a large array. They settle what the weak pulsars
/// add: without them EPTA DR2 had half as many misses again.
inline constexpr double neighbours = 58;

/// In noise the best fit of n pulsars leaves a chi-square of n - this sqrt(n), measured from 12 to
/// 120.
inline constexpr double fitted_power = 3.5;

/// The median of the pulsars' powers at the highest peak of noise. Quieter data lower `weak_power`.
inline constexpr double usual_median_power = 1.7;

// The first steps see only the strong pulsars, and take every metric as isotropic. They are then
// cheap, and a flat metric's narrow valleys are wide enough to be found.
inline constexpr std::array<Stage, 4> fresh_stages{
    {{7, 0.41, 4.5, any}, {4, 0.43, 4, 0.7}, {2, 0.3, 1.3, 0.4}, {4, 1, 0, 0.3}}};
inline constexpr std::array<Stage, 3> survey_stages{
    {{4, 0.21, 3.2, any}, {4, 0.44, 1.5, 0.25}, {4, 1, 0, 0.25}}};
inline constexpr std::array<Stage, 3> neighbour_stages{
    {{5, 0.4, 1.6, any}, {4, 0.35, 0.6, 0.5}, {6, 1, 0, 0.25}}};
inline constexpr std::array<Stage, 2> opposite_stages{{{11, 0.35, 1.6, 0.5}, {7, 1, 0, 0.25}}};

/// In a small array every pulsar counts, and early values say less about late ones.
inline constexpr std::array<Stage, 3> small_array_stages{
    {{6, 0.42, 0, 0.25}, {3, 0.35, 0, 0.25}, {5, 1, 0, 0.25}}};

inline constexpr std::size_t visited_blocks = 4;  ///< that go on after the visit's first steps

/// A guess from the strong pulsars alone has too large an amplitude by about this factor.
inline constexpr Ramp guess_excess{1, 1};

/// This share of the starts have an infinite amplitude. At any other, a pulsar that is nearly blind
/// at that frequency sees no signal, and gives the descent no slope to follow.
inline constexpr double infinite_share = 0.2;

inline constexpr Ramp opposites{16, 80};  ///< particles at the antipodes of the best basins

// More search may raise a peak's value by this times the square root of its gap to the bound.
inline constexpr Ramp gain_margin{0.8, 0.35};
inline constexpr double blocks_for_gain_margin = 6;  ///< it shrinks as the cube root of more

// The root of a bin's least chi-square scatters by about 0.35, whatever the number of pulsars.
// These are the falls of that root which are still thought possible: from the highest peak to any
// other, from a particle to more steps in its own bin, and for each 1 / span to another bin.
inline constexpr double fall_between_peaks = 1.6;
inline constexpr double fall_in_own_bin = 0.12;
inline constexpr double fall_per_cycle = 3.5;

// A peak whose bound is within the smaller of these of the best value gets no more particles.
inline constexpr double negligible_share = 4e-4;
inline constexpr double negligible_gain = 0.2;

// When to stop. In simulations, the chance that one more generation finds a better maximum follows
// gap / (generations^2 lead sqrt(finds)): the gap is to the bound, the lead is over the rival
// basin, and finds counts the particles that ended at the best value. No gap counts for more than
// `widest_gap`, since large arrays come no nearer to the bound however long they are searched.
inline constexpr Ramp fewest_generations{3, 1};
inline constexpr Ramp most_generations{16, 24};
inline constexpr Ramp rival_basin{7, 9};
inline constexpr double least_lead = 0.05;
inline constexpr double widest_gap = 24;
inline constexpr Ramp persistence{60, 330};

/// A factor for metrics that are not isotropic, whose maxima are narrower.
inline constexpr Ramp real_data_persistence{1, 0.55};

}  // namespace full

// Chosen on ipta12, EPTA DR2 and 120 pulsars, in noise.
namespace marginal {

// New particles in each generation. Averaging over the phases smooths most basins away.
inline constexpr double starts = 48;
inline constexpr double starts_growth = 1.2;

/// A few pulsars fit a loud source equally well in many places. They get as many more starts as
/// take the time of a small array's, up to this factor.
inline constexpr double most_starts_for_few = 2;

inline constexpr double neighbours = 16;
inline constexpr double neighbour_step_rad = 0.7;
inline constexpr std::size_t generations = 3;
inline constexpr std::size_t loud_generations = 2;  ///< a loud source has few rivals

// The first pass starts this many particles in each coarse bin that may still win. It takes the
// bins in growing batches, so that the first ones rule out others.
inline constexpr double scouts = 3;
inline constexpr std::size_t first_batch = 16;
inline constexpr std::size_t batch_growth = 4;

/// Maxima of the Earth term within this share of the highest are starts.
inline constexpr double earth_term_shortfall = 0.4;

/// What a sinusoid keeps of its power in the nearest bin of the coarse grid is 0.95 or more.
inline constexpr double coarse_bin_share = 0.94;

inline constexpr std::array<Stage, 2> scout_stages{{{2, 0.15, 0, 0.25}, {4, 1, 0, 0.25}}};
inline constexpr std::array<Stage, 3> stages{
    {{4, 0.3, 0, 0.25}, {3, 0.3, 0, 0.25}, {3, 1, 0, 0.25}}};

/// Where the bound is highest, the best fit may have a large amplitude and silence the most precise
/// pulsars. Such a descent is slow, so a bin that is explored alone gets more steps.
inline constexpr std::array<Stage, 3> lone_stages{
    {{6, 0.42, 0, 0.25}, {3, 0.35, 0, 0.25}, {5, 1, 0, 0.25}}};
inline constexpr std::array<Stage, 1> neighbour_stages{{{7, 1, 0, 0.25}}};

inline constexpr std::size_t visited_blocks = 2;  ///< that go on after the visit's first steps

/// A bin gets more particles while both of these let its leader reach the best value.
struct Hope {
  double share_of_best;
  double share_of_gap;  ///< from the leader to the bin's bound
};

/// For the Earth term's maxima, and then for each generation. The last holds for any later ones.
inline constexpr std::array<Hope, 4> hopes{{{0.48, 0.45}, {0.36, 0.4}, {0.24, 0.2}, {0.15, 0.13}}};

// The share of the best value that a particle may gain: by more steps in its own bin, for each
// 1 / span to another bin, and at most.
inline constexpr double gain_in_own_bin = 0.02;
inline constexpr double gain_per_cycle = 0.8;
inline constexpr double most_gain = 0.12;

}  // namespace marginal

namespace starts {

inline constexpr std::size_t pool_generations = 48;  ///< so independent runs share few starts

/// Making a start takes longer than its descent, so an array that is searched once reuses them
/// sooner, at other frequencies and with other phases.
inline constexpr std::size_t quick_pool_generations = 3;

// A pulsar's pattern turns fast close to it, and fades fast close to its antipode. Both make narrow
// maxima, so these shares of the positions lie there.
inline constexpr double near_pulsars = 0.62;
inline constexpr double near_antipodes = 0.26;
inline constexpr double pulsar_radius_rad = 0.28;
inline constexpr double antipode_radius_rad = 0.45;
inline constexpr double closest_rad = 0.012;  ///< from any closer, a descent hardly gets away
inline constexpr double isolated_rad =
    0.4;  ///< the radii shrink for pulsars with nearer neighbours

// The narrowest maxima belong to nearly linear waves that all but silence several pulsars.
inline constexpr Ramp silencing_share{0.85, -0.5};
inline constexpr double silent_response = 0.1;
inline constexpr std::size_t positions_tried = 6;
inline constexpr std::size_t pulsars_tried = 3;
inline constexpr double least_ellipticity = 0.011;
inline constexpr double ellipticity_range = 6;

inline constexpr double largest_inverse_amplitude = 0.4;

// The largest steps from a basin to a particle seeded around it.
inline constexpr double neighbour_step_rad = 0.2;
inline constexpr double neighbour_polarisation_step = 0.9;

// This share of those particles turn and thin the polarisation, so that a linear one stays linear.
inline constexpr double turned_share = 0.5;
inline constexpr double turned_step_rad = 0.4;
inline constexpr double largest_turn_rad = 0.7;

}  // namespace starts

namespace polish {

inline constexpr int steps = 12;
inline constexpr int earth_term_steps = 5;
inline constexpr std::size_t bins_to_either_side = 3;
inline constexpr int most_passes = 20;
inline constexpr double converged = 2e-4;
inline constexpr double close_to_pulsar_rad = 0.04;

}  // namespace polish

namespace earth {

// The power that a wave may lose at the nearest point of the sky grid. Few pulsars make the grid
// cheap, and their broad maxima hard to tell apart.
inline constexpr double most_mismatch = 0.15;
inline constexpr double mismatch_per_pulsar = 0.0125;

// The grid is chosen from trial positions, of which these shares lie near pulsars and antipodes.
inline constexpr double near_pulsars = 0.45;
inline constexpr double near_antipodes = 0.08;

// The most walks down to where the array is nearly blind, and passes between the chosen positions.
inline constexpr std::size_t most_walks = 96;
inline constexpr int most_passes = 6;

// A grid that serves one search tries this share of the positions, in one pass. With 0.2 it
// missed one maximum in 250 scrambles of EPTA DR2.
inline constexpr double quick_trial_share = 0.3;
inline constexpr std::size_t quick_walks = 8;

// What a maximum keeps at the nearest point of the grid, of its coarse part, and of the coarse
// bins.
inline constexpr double grid_share = 0.8;
inline constexpr double coarse_scan_share = 0.58;
inline constexpr double coarse_bin_share = 0.92;

inline constexpr double most_refined = 128;
inline constexpr int steps = 5;

// Beside a weak pulsar lie maxima a per cent apart in height, so the leading ones are probed
// around.
inline constexpr double leading_share = 0.96;
inline constexpr std::size_t most_leaders = 8;

}  // namespace earth

namespace profile {

inline constexpr std::size_t pool_blocks = 64;
inline constexpr std::size_t blocks_per_position = 4;
inline constexpr int first_steps = 5;
inline constexpr int last_steps = 16;

}  // namespace profile

/// The fine transform costs about as much as this many direct sums per unit of oversampling.
inline constexpr std::size_t direct_sums_per_transform = 30;

}  // namespace cwswarm::tuning

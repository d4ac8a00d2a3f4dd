#pragma once

#include <array>
#include <cstddef>

// The tuned constants of the search for an evolving binary. None changes what the statistic is:
// they trade time against missed maxima. They were chosen together, on sources from 3 to 100 nHz at
// S/N 8 to 100, against --effort 10. `scripts/study_evolving.py maxima` measures the misses.
namespace cwswarm::tuning::evolving {

// The scan. A cycle is a frequency of 1 / span, and the drift is how many the Earth term gains.
inline constexpr double sky_points = 128;
inline constexpr double near_pulsars = 0.2;
inline constexpr double near_antipodes = 0.05;
inline constexpr double cycles_step = 1.0 / 3;  ///< loses at most 9% of the squared S/N
inline constexpr double drift_step = 2;         ///< and this 5%
inline constexpr double log_rate_step = 0.5;
inline constexpr double grid_spread = 0.25;  ///< of a delay, from the steps in sky and rate

/// Of the chirps, those with the best Earth terms have their pulsar terms looked at.
inline constexpr double scanned_share = 0.2;
inline constexpr std::size_t hits_per_rate = 2;

// The climbs. Each stage takes some steps, and only some of the binaries go on.
inline constexpr double scan_starts = 200;
inline constexpr double random_starts = 112;
inline constexpr int first_steps = 4;
inline constexpr double first_survival = 0.33;
inline constexpr int second_steps = 8;
inline constexpr double second_survival = 0.3;
inline constexpr int last_steps = 25;
inline constexpr double remembered = 24;

// Later generations start near the best maxima so far.
inline constexpr double offspring = 56;
inline constexpr int generations = 1;
inline constexpr int loud_generations = 3;

/// The likelihood of louder data is first tempered to this squared S/N, which needs fewer nodes.
inline constexpr double tempered_power = 600;
inline constexpr double tempered_margin = 25;  ///< maxima further below the best are then dropped
inline constexpr int untempered_generations = 1;  ///< follow once the tempering is lifted

/// Where the two terms of a loud source overlap, it has many narrow maxima.
inline constexpr double loud_power = 150;
inline constexpr double loud_starts_factor = 3;

/// The counts above are for a band of this many cycles. They grow as the root of its width.
inline constexpr double usual_band_cycles = 47;
inline constexpr double least_band_factor = 0.4;

// How far a binary may lie from the centre of its EarthExpansion, before the last stage.
inline constexpr double expansion_cycles = 0.3;
inline constexpr double expansion_drift = 0.6;
inline constexpr double family_log_rate_step = 0.3;

// Maxima within this margin and this share of the highest are refined with the precise likelihood.
inline constexpr double final_margin = 2;
inline constexpr double final_share = 1e-3;
inline constexpr std::size_t finalists = 3;

/// The starts at each position of a sky profile; see placed_at.
inline constexpr std::array profile_scatters{0.0, 1.0, 2.0};

}  // namespace cwswarm::tuning::evolving

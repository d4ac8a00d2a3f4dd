#pragma once

#include <cstddef>

// The tuned constants of the sampler. None changes what is estimated: they trade time against the
// error. They were chosen together, in noise and at S/N 8 to 100, by the scatter of ln B over
// seeds. `scripts/study_posterior.py error time` measures both.
namespace cwswarm::tuning::posterior {

// The sampling prior of the amplitude is flat in log S/N below the knee, and rises as the S/N
// above.
inline constexpr double knee_snr = 3;
inline constexpr double flat_level = 0.05;

// The likelihood is sharpened from a squared S/N of `first_power`, by a factor or a step.
inline constexpr double first_power = 4;
inline constexpr double inverse_temperature_factor = 1.35;
inline constexpr double power_step = 3;

/// Single precision resolves no more than this squared S/N.
inline constexpr double sharpest_power = 2.5e5;

/// The blur of the phases that distances fix shrinks by this at each step.
inline constexpr double blur_factor = 0.75;

/// After each step, samples are moved until they have moved some number of times on average, or
/// until they have tried this many times as often.
inline constexpr double most_tries_per_move = 8;

// A first, small run in each subband tells how much the subband matters.
inline constexpr std::size_t pilot_samples = 64;
inline constexpr double pilot_moves = 1;

// A run has the fewest samples where its subband holds none of the posterior, and the most where it
// holds all.
inline constexpr double fewest_samples = 128;
inline constexpr double fewest_moves = 1.5;
inline constexpr double most_samples = 1024;
inline constexpr double most_moves = 3;

/// Below this squared S/N there are few steps and many peaks, so samples move up to twice as often.
inline constexpr double many_peaks_power = 300;

// Beside a loud source, subbands hold its side lobes. Their runs are long, and count for nothing.
inline constexpr double negligible_share = 1e-10;
inline constexpr double negligible_samples = 32;

// A narrow band can afford more runs, which make its upper limit more precise.
inline constexpr double runs_per_subband = 16;
inline constexpr double runs_in_a_narrow_band = 32;
inline constexpr std::size_t narrow_band_subbands = 20;

/// At one frequency there are more runs and smaller ones, for the limit over the sky.
inline constexpr double runs_at_one_frequency = 128;

/// The statistic keeps the first run of a subband with less than this share of the posterior.
inline constexpr double least_share_for_a_second_run = 0.02;

// A correlated background is reached by reweighting alone while the log-weights scatter by less
// than the first number. Otherwise it is reached in steps, in which they scatter by the second.
inline constexpr double reweighted_spread = 1.1;
inline constexpr double spread_per_step = 0.7;

// After each such step every sample tries this many moves of its binary, and as many that draw a
// share of its pulsar terms anew.
inline constexpr std::size_t background_moves = 4;
inline constexpr double redrawn_pulsar_terms = 0.3;

/// However many noise draws there are, a run has at least this share of its usual samples.
inline constexpr double least_size_with_noise_draws = 0.5;

}  // namespace cwswarm::tuning::posterior

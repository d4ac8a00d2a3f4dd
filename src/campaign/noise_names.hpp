#pragma once

// The fixed datasets of noise that is correlated, fitted or drawn; see dataset_names.hpp.
namespace cwswarm::dataset {

// With a common process, one value each: what the statistics assume, and as text its correlation.
inline constexpr const char* common_amplitude = "noise/common_amplitude";
inline constexpr const char* common_gamma = "noise/common_gamma";
inline constexpr const char* common_correlation = "noise/common_correlation";

// With --common-amplitude fit: the posterior's median, the ends of its central 90%, and its
// density in log10 of the amplitude.
inline constexpr const char* common_median = "noise/common_amplitude_median";
inline constexpr const char* common_interval = "noise/common_amplitude_interval";
inline constexpr const char* common_grid = "noise/log10_amplitude_grid";
inline constexpr const char* common_density = "noise/log10_amplitude_density";

// With --red-noise fit: the best values, by pulsar.
inline constexpr const char* red_log10_amplitude = "noise/red_log10_amplitude";
inline constexpr const char* red_gamma = "noise/red_gamma";

/// With --white-noise fit, by pulsar: a last factor on all its fixed noise, fitted beside the best
/// candidate.
inline constexpr const char* noise_scale = "noise/scale_beside_candidate";

// With --white-noise fit, by pulsar: what was inferred from its rows.
inline constexpr const char* white_scale = "noise/white_scale";
inline constexpr const char* white_added = "noise/white_added_s";
inline constexpr const char* ecorr_scale = "noise/ecorr_scale";

// By row that was down-weighted, if there is any. Pulsars and rows count from 0.
inline constexpr const char* outlier_pulsar = "noise/outlier_pulsar";
inline constexpr const char* outlier_row = "noise/outlier_row";
inline constexpr const char* outlier_mjd = "noise/outlier_mjd";
inline constexpr const char* outlier_residual = "noise/outlier_residual_s";
inline constexpr const char* outlier_sigmas = "noise/outlier_sigmas";

/// One value: how many draws of the noise parameters there are.
inline constexpr const char* noise_draw_count = "noise/draws";

/// By draw, if the common process is among the noise that is drawn.
inline constexpr const char* drawn_common_amplitude = "noise/drawn_common_amplitude";

/// By draw, in a posterior of format 2 with a fitted amplitude.
inline constexpr const char* noise_log_weight = "noise/log_weight";

}  // namespace cwswarm::dataset

#pragma once

#include <string>

// The paths in a result file that belong to Bayes factors; see dataset_names.hpp.
namespace cwswarm::dataset {

// ---- Fixed datasets of every campaign with a prior ----

/// Text, one value: "steady" or "evolving".
inline constexpr const char* prior_model = "prior/model";

// The two ends of each.
inline constexpr const char* prior_frequency = "prior/frequency_hz";
inline constexpr const char* prior_h0 = "prior/h0";
inline constexpr const char* prior_chirp_mass = "prior/chirp_mass_msun";

// One value each; see BinaryPrior. The host's are NaN if they are not known.
inline constexpr const char* prior_span = "prior/span_s";
inline constexpr const char* prior_highest = "prior/highest_hz";
inline constexpr const char* prior_host_distance = "prior/host_distance_mpc";
inline constexpr const char* prior_host_redshift = "prior/host_redshift";

/// Text: what each place in a row of `quantiles` stands for.
inline constexpr const char* quantile_names = "prior/parameters";

// ---- Of `posterior`, whose cases are subbands, and whose jobs are independent runs
// ----

/// With noise draws there is one case, and each job has a run in every subband.
inline std::string of_subbands(const char* name, bool has_noise_draws) {
  return std::string(has_noise_draws ? "strips/" : "cases/") + name;
}
inline constexpr const char* subband_low = "low_hz";
inline constexpr const char* subband_high = "high_hz";
inline constexpr const char* subband_prior_share = "prior_share";

/// One value: the highest statistic that a search finds. NaN if its source lies outside the prior.
inline constexpr const char* posterior_peak = "search/peak_value";

// Columns. The weights, like the fields of the draws, are [job, draw].
inline constexpr const char* run_log_bayes_factor = "runs/log_bayes_factor";
inline constexpr const char* run_highest_value = "runs/highest_value";
inline constexpr const char* run_weights = "runs/weight";

// Columns with a correlated background.
inline constexpr const char* run_independent_log_bayes_factor = "runs/independent_log_bayes_factor";
inline constexpr const char* run_log_likelihood_gain = "runs/log_likelihood_gain";

inline std::string run_draws(const char* parameter) { return std::string("runs/") + parameter; }

// Fixed datasets that are added once all runs are finished: samples of equal weight.
inline std::string samples(const char* name) { return std::string("samples/") + name; }
inline constexpr const char* sample_distance = "samples/distance_mpc";
inline constexpr const char* sample_pulsar_distances = "samples/pulsar_distance_kpc";

}  // namespace cwswarm::dataset

#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "campaign/injection.hpp"
#include "core/jobs.hpp"
#include "statistics/searcher.hpp"

// What job i is. Every kind of campaign is a list of cases for the same search.
namespace cwswarm {

inline constexpr std::array<std::string_view, 3> null_method_names{"noise", "sky-scramble",
                                                                   "phase-shift"};

constexpr std::string_view name_of(NullMethod method) {
  return null_method_names.at(static_cast<std::size_t>(method));
}

/// Why the method's sets say nothing about this statistic; nothing if they do.
std::optional<std::string> why_null_is_meaningless(NullMethod method, Statistic statistic,
                                                   const SearcherSettings& search,
                                                   std::size_t pulsars);

struct Case {
  std::optional<Injection> injection;
  std::uint64_t realizations = 0;
};

struct Study {
  std::uint64_t seed = 0;
  std::vector<Statistic> statistics;
  SearcherSettings search;
  std::vector<Case> cases;
  NullMethod null_method = NullMethod::noise;

  bool is_weighted = false;  ///< by importance sampling

  /// Empty, or a level for each statistic: only the values above it are stored.
  std::vector<double> keep_above;
  std::uint64_t kept_capacity = 0;

  /// `marginal` and `earth` also record where the truth lies in sky maps under search.prior.
  bool sky_maps = false;

  /// Of the host of search.prior, if that gave its distance.
  std::optional<double> host_redshift;

  [[nodiscard]] bool has(Statistic statistic) const {
    return std::ranges::count(statistics, statistic) > 0;
  }
  [[nodiscard]] bool injects() const;
  [[nodiscard]] bool draws_chirp_masses() const;

  /// For `bayes`, with sources from its prior.
  [[nodiscard]] bool records_quantiles() const;
  [[nodiscard]] bool draws_distances() const;
  [[nodiscard]] bool is_eccentric() const;
  [[nodiscard]] bool fits_chirp_mass() const;
  [[nodiscard]] bool maps(Statistic statistic) const {
    return sky_maps && info(statistic).sky_map_model != nullptr;
  }
  [[nodiscard]] RandomKey random_key(JobKey job) const {
    return {seed, job.case_index, job.realization};
  }
};

/// The array and the band that a study searches.
struct SearchedArray {
  std::vector<Pulsar> pulsars;
  FrequencyGrid grid;
  double span_s = 0;
};

/// The job counts, the columns of a StudyCampaign, and the fixed datasets. The kind, the command,
/// the config and the identity are the caller's to add.
CampaignDescription describe_study(const Study& study, const SearchedArray& array);

}  // namespace cwswarm

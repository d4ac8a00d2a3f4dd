#pragma once

#include <array>
#include <optional>

#include "campaign/fields.hpp"
#include "campaign/study.hpp"

namespace cwswarm {

/// The S/N at which each job's source is tried. The statistic is close to a parabola in the
/// strain, so these few values give the strain at which it crosses any level.
inline constexpr std::array<double, 8> ladder_snr{0, 2, 4, 6, 8, 11, 15, 22};

/// Where the noise is fitted to each realization. It absorbs a source of low frequency, so that the
/// statistic rises only as the logarithm of the S/N.
inline constexpr decltype(ladder_snr) refitted_ladder_snr{0, 3, 5.5, 8, 12, 20, 40, 100};

struct LimitGoal {
  double probability = 0.95;  ///< the limit's confidence, or the probability of detection

  /// If set, sources are compared with the threshold of the noise realizations in case 0, for a
  /// sensitivity curve. Otherwise they are compared with the observed data, for an upper limit.
  std::optional<double> false_alarm;

  double chirp_mass_msun = 0;  ///< for the distance that a strain corresponds to
};

/// As describe_study, for a LimitCampaign. The cases after the first inject, each at the frequency
/// of one bin; their strengths are not used.
CampaignDescription describe_limit(const Study& study, const SearchedArray& array,
                                   const LimitGoal& goal);

/// A job is one source in one noise realization, at every rung of the ladder.
class LimitCampaign final : public Campaign {
 public:
  /// For an upper limit this searches the observed data at each frequency, and adds what it finds
  /// to the description. `array` must outlive the campaign, which replaces its data at every job.
  LimitCampaign(Study study, CampaignDescription description, const LimitGoal& goal,
                ArraySpectrum& array);

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  bool run(JobKey job, std::span<double> row) override;

 private:
  [[nodiscard]] BinRange bins_of(const Injection& injection) const;
  void search_observed();

  Study study_;
  CampaignDescription description_;
  ArraySpectrum& array_;
  Searcher searcher_;
  std::size_t bins_to_either_side_;
  std::vector<Field<InjectedSignal>> truth_fields_;
  std::vector<double> ladder_scale_;  ///< by case; above 1 where the data hold something loud
  std::vector<double> high_enough_;   ///< by case: the value that ends a ladder, or NaN for none
};

}  // namespace cwswarm

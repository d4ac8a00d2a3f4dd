#pragma once

#include "campaign/fields.hpp"
#include "campaign/study.hpp"
#include "rare_events/tilted_noise.hpp"

namespace cwswarm {

/// A job makes one data set and searches it with every statistic.
class StudyCampaign final : public Campaign {
 public:
  /// `description` comes from describe_study. `array` must outlive the campaign, which replaces
  /// its data at every job.
  StudyCampaign(Study study, CampaignDescription description, ArraySpectrum& array);

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  bool run(JobKey job, std::span<double> row) override;

 private:
  bool search_into(std::span<double> row, Searcher& searcher, Spectrum& data, RandomKey key,
                   const InjectedSignal* truth) const;
  bool run_null(RandomKey key, std::span<double> row);

  void run_weighted(RandomKey key, std::span<double> row);

  Study study_;
  CampaignDescription description_;
  ArraySpectrum& array_;
  Searcher searcher_;
  std::vector<Field<InjectedSignal>> truth_fields_;
  std::vector<std::vector<Field<Candidate>>> result_fields_;  ///< by statistic
  std::optional<TiltedNoise> tilted_;
  bool holds_observed_ = false;
};

}  // namespace cwswarm

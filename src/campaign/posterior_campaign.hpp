#pragma once

#include "campaign/study.hpp"
#include "posterior/sampler.hpp"

namespace cwswarm {

inline constexpr std::size_t draws_per_run = 256;

/// Job to row: one run of the sampler on the observed data, in the strip that is its case.
class PosteriorCampaign final : public Campaign {
 public:
  /// One workload for each case. `data` must outlive the campaign.
  PosteriorCampaign(const Study& study, CampaignDescription description,
                    std::vector<Workload> workloads, Spectrum& data);

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  bool run(JobKey job, std::span<double> row) override;

 private:
  std::uint64_t seed_;
  CampaignDescription description_;
  std::vector<Workload> workloads_;
  PosteriorSampler sampler_;
};

/// As describe_study, for a study with a prior and a case for each of its strips.
CampaignDescription describe_posterior(const Study& study, const SearchedArray& array);

}  // namespace cwswarm

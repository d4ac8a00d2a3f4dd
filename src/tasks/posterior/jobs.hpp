#pragma once

#include "campaign/study.hpp"
#include "posterior/annealing.hpp"

namespace cwswarm {

/// What a posterior is asked, and how hard its runs work; see main_workloads.
struct PosteriorGoal {
  bool is_correlated = false;
  std::size_t noise_draws = 0;
  std::size_t first_noise_draw = 0;
  double size = 1;
  double weight = 1;
  std::vector<Workload>
      workloads;  ///< by subband; those for noise alone until the pilot runs are made
};

/// The likelihood of the observed data, with a spectrum of its own.
struct OwnLikelihood {
  OwnLikelihood(std::unique_ptr<ArraySpectrum> observed, const SignalModel& model)
      : data(std::move(observed)), likelihood(model, *data) {}

  std::unique_ptr<ArraySpectrum> data;
  Likelihood likelihood;
};

/// With fixed noise, a job is one run of the sampler in the subband that is its case.
/// With noise draws there is one case, and a job takes one draw and makes a run in every subband.
class PosteriorCampaign final : public Campaign {
 public:
  /// `data` must outlive the campaign.
  PosteriorCampaign(Study study, CampaignDescription description, PosteriorGoal goal,
                    const ArraySpectrum& data);

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  bool run(JobKey job, std::span<double> row) override;

 private:
  Study study_;
  CampaignDescription description_;
  PosteriorGoal goal_;
  const ArraySpectrum& data_;
  std::optional<OwnLikelihood> own_;
};

/// As describe_study, for a study with a prior.
CampaignDescription describe_posterior(const Study& study, const SearchedArray& array,
                                       const PosteriorGoal& goal);

}  // namespace cwswarm

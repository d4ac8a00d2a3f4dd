#include "tasks/posterior/jobs.hpp"

#include "campaign/fields.hpp"
#include "campaign/posterior_names.hpp"
#include "posterior/parameters.hpp"

namespace cwswarm {
namespace {

/// Noise draws make many more runs, so each keeps fewer samples.
std::size_t draws_per_run(const PosteriorGoal& goal) { return goal.noise_draws > 0 ? 96 : 256; }

}  // namespace

PosteriorCampaign::PosteriorCampaign(Study study, CampaignDescription description,
                                     PosteriorGoal goal, const ArraySpectrum& data)
    : study_(std::move(study)),
      description_(std::move(description)),
      goal_(std::move(goal)),
      data_(data) {}

bool PosteriorCampaign::run(JobKey job, std::span<double> row) {
  const bool has_draws = goal_.noise_draws > 0;
  const BinaryPrior& prior = study_.search.prior.value();
  if (has_draws || !own_) {
    own_.reset();
    own_.emplace(has_draws ? data_.under_noise_draw(goal_.first_noise_draw +
                                                    job.realization % goal_.noise_draws)
                           : data_.fork(),
                 *prior.model);
  }
  const CorrelatedBackground* background = own_->data->background();
  std::vector<SamplerRun> runs;
  for (std::uint64_t subband = 0; subband < goal_.workloads.size(); ++subband) {
    if (!has_draws && subband != job.case_index) continue;
    RandomStream random({study_.seed, subband, job.realization}, Purpose::posterior);
    runs.push_back(run_sampler(own_->likelihood, prior, goal_.workloads[subband],
                               draws_per_run(goal_), random, background));
  }
  auto cell = row.begin();
  for (const SamplerRun& run : runs) *cell++ = run.log_bayes_factor;
  for (const SamplerRun& run : runs) *cell++ = run.highest_value;
  for (const SamplerRun& run : runs) {
    for (const WeightedDraw& draw : run.draws) *cell++ = draw.weight;
  }
  for (const Parameter* parameter : stored_parameters(*prior.model)) {
    for (SamplerRun& run : runs) {
      for (WeightedDraw& draw : run.draws) *cell++ = parameter->in(draw.source);
    }
  }
  if (background == nullptr) return true;
  for (const SamplerRun& run : runs) *cell++ = run.independent_log_bayes_factor;
  *cell = background->log_likelihood_gain;
  return true;
}

CampaignDescription describe_posterior(const Study& study, const SearchedArray& array,
                                       const PosteriorGoal& goal) {
  CampaignDescription description = describe_study(study, array);
  description.has_uneven_jobs = true;
  const std::vector<SubbandRuns> subbands = empty_subbands(study.search.prior.value());
  const bool has_draws = goal.noise_draws > 0;
  const std::size_t runs = has_draws ? subbands.size() : 0;
  const std::size_t draws = std::max<std::size_t>(runs, 1) * draws_per_run(goal);
  description.columns = {{dataset::run_log_bayes_factor, "1", runs},
                         {dataset::run_highest_value, "1", runs},
                         {dataset::run_weights, "1", draws}};
  for (const Parameter* parameter : stored_parameters(*study.search.prior.value().model))
    description.columns.push_back({dataset::run_draws(parameter->name), parameter->units, draws});
  if (goal.is_correlated) {
    description.columns.push_back({dataset::run_independent_log_bayes_factor, "1", runs});
    description.columns.push_back({dataset::run_log_likelihood_gain, "1"});
  }
  const auto add = [&](const char* name, const char* units, double (*read)(const SubbandRuns&)) {
    description.fixed.push_back(
        dataset_over(dataset::of_subbands(name, has_draws), units, subbands, read));
  };
  add(dataset::subband_low, "Hz", [](const SubbandRuns& subband) { return subband.band_hz.low; });
  add(dataset::subband_high, "Hz", [](const SubbandRuns& subband) { return subband.band_hz.high; });
  add(dataset::subband_prior_share, "1",
      [](const SubbandRuns& subband) { return subband.prior_share; });
  return description;
}

}  // namespace cwswarm

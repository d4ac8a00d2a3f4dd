#include "campaign/posterior_campaign.hpp"

#include "campaign/fields.hpp"
#include "campaign/posterior_names.hpp"

namespace cwswarm {

PosteriorCampaign::PosteriorCampaign(const Study& study, CampaignDescription description,
                                     std::vector<Workload> workloads, Spectrum& data)
    : seed_(study.seed),
      description_(std::move(description)),
      workloads_(std::move(workloads)),
      sampler_(data, study.search.prior.value(), study.search.fixed_position) {
  sampler_.load(data);
}

bool PosteriorCampaign::run(JobKey job, std::span<double> row) {
  RandomStream random({seed_, job.case_index, job.realization}, Purpose::posterior);
  SamplerRun found = sampler_.run(workloads_.at(job.case_index), draws_per_run, random);
  auto cell = row.begin();
  *cell++ = found.log_bayes_factor;
  *cell++ = found.highest_value;
  for (const WeightedDraw& draw : found.draws) *cell++ = draw.weight;
  for (const dataset::SourceField& field : dataset::source_fields) {
    for (WeightedDraw& draw : found.draws) *cell++ = field.of(draw.source);
  }
  return true;
}

CampaignDescription describe_posterior(const Study& study, const SearchedArray& array) {
  CampaignDescription description = describe_study(study, array);
  description.has_uneven_jobs = true;
  description.columns = {{dataset::run_log_bayes_factor, "1"},
                         {dataset::run_highest_value, "1"},
                         {dataset::run_weights, "1", draws_per_run}};
  for (const dataset::SourceField& field : dataset::source_fields)
    description.columns.push_back({dataset::run_draws(field), field.units, draws_per_run});
  const std::vector<StripRuns> strips = empty_strips(study.search.prior.value());
  const auto add = [&](const char* path, const char* units, double (*read)(const StripRuns&)) {
    description.fixed.push_back(dataset_over(path, units, strips, read));
  };
  add(dataset::strip_low, "Hz", [](const StripRuns& strip) { return strip.band_hz.low; });
  add(dataset::strip_high, "Hz", [](const StripRuns& strip) { return strip.band_hz.high; });
  add(dataset::strip_prior_share, "1", [](const StripRuns& strip) { return strip.prior_share; });
  return description;
}

}  // namespace cwswarm

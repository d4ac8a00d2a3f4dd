#include <algorithm>

#include "core/messages.hpp"
#include "posterior/tuning.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {

void plan_jobs(const PosteriorSettings& task, const ModelSettings& /*model*/, Planning& planning) {
  namespace tuned = tuning::posterior;
  if (!planning.model.observed())
    throw InputError("a posterior needs residuals, and an array has none; simulate some");
  if (!task.sky_map.empty() && !sky_maps_available())
    throw InputError("`sky-map` needs a build with HEALPix"_msg);
  Study& study = planning.plan.study;
  const BinaryPrior& prior = study.search.prior.value();
  const bool maps_limit =
      prior.frequency_hz.low == prior.frequency_hz.high && !study.search.fixed_position;
  const std::vector<LogRange> subbands = subbands_of(prior);
  const double usual_runs = maps_limit ? tuned::runs_at_one_frequency
                            : subbands.size() <= tuned::narrow_band_subbands
                                ? tuned::runs_in_a_narrow_band
                                : tuned::runs_per_subband;
  double runs = std::max(4.0, std::round(usual_runs * std::sqrt(study.search.effort)));
  const ArrayModel& model = planning.model;
  const auto noise_draws = static_cast<double>(model.open_noise.draws);
  if (noise_draws > 0) runs = noise_draws * std::ceil(runs / noise_draws);
  if (model.open_noise.is_correlated) check_background_size(model);
  PosteriorGoal& goal = planning.plan.posterior.emplace(
      PosteriorGoal{.is_correlated = model.open_noise.is_correlated,
                    .noise_draws = model.open_noise.draws,
                    .first_noise_draw = model.open_noise.weighted_draws(),
                    .size = study.search.effort * usual_runs / runs,
                    .weight = std::min(1.0, tuned::runs_in_a_narrow_band / usual_runs)});
  if (noise_draws > 0) {
    goal.size =
        std::max(goal.size, tuned::least_size_with_noise_draws * std::sqrt(study.search.effort));
  }
  study.cases.assign(noise_draws > 0 ? 1 : subbands.size(),
                     {.realizations = static_cast<Count>(runs)});
  for (const LogRange& band_hz : subbands) {
    Workload& work = goal.workloads.emplace_back(pilot_workload(band_hz, {}));
    work.samples = static_cast<std::size_t>(
        std::max(tuned::negligible_samples, goal.size * tuned::fewest_samples));
    work.moves = tuned::most_moves;
  }
}

}  // namespace cwswarm

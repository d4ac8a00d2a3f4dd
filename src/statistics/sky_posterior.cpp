#include "statistics/sky_posterior.hpp"

#include "cwswarm/errors.hpp"
#include "posterior/annealing.hpp"
#include "posterior/tuning.hpp"
#include "sampler/weights.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {
namespace {

/// A small run in each subband, from the highest bound down, until the bounds rule out the rest.
void make_pilot_runs(Likelihood& likelihood, const BinaryPrior& prior, const LikelihoodPeak& peak,
                     RandomStream& random, std::vector<SubbandRuns>& subbands) {
  const auto log_bound = [&](const SubbandRuns& subband) {
    return std::log(subband.prior_share) + likelihood.log_bound(subband.band_hz);
  };
  std::ranges::stable_sort(subbands, std::greater(), log_bound);
  double highest = -std::numeric_limits<double>::infinity();
  for (SubbandRuns& subband : subbands) {
    if (log_bound(subband) < highest + std::log(tuning::sky_map::negligible_share)) break;
    // Noise alone gives each pulsar a power of 2.
    const double excess =
        2 * (likelihood.log_bound(subband.band_hz) - static_cast<double>(likelihood.pulsars()));
    Workload work = pilot_workload(subband.band_hz, {peak.source, std::min(peak.value, excess)});
    work.samples = tuning::sky_map::pilot_samples;
    subband.runs = {run_sampler(likelihood, prior, work, work.samples, random)};
    highest = std::max(highest, std::log(subband.prior_share) + subband.runs[0].log_bayes_factor);
  }
  std::erase_if(subbands, [](const SubbandRuns& subband) { return subband.runs.empty(); });
}

}  // namespace

SkyMap sky_posterior(const BinaryPrior& prior, Spectrum& data, double effort, RandomKey key) {
  namespace tuned = tuning::sky_map;
  const Candidate best = Searcher(data, {.effort = tuned::first_search_effort,
                                         .max_chirp_mass_msun = prior.chirp_mass_msun.high})
                             .maximise(statistic_named(prior.model->statistic), data, key);
  const LikelihoodPeak peak{best.source, best.value};
  Likelihood likelihood(*prior.model, data, Likelihood::Detail::as_searched);
  RandomStream random(key, Purpose::sky_map);
  std::vector<SubbandRuns> subbands = empty_subbands(prior);
  make_pilot_runs(likelihood, prior, peak, random, subbands);

  std::vector<Workload> workloads = main_workloads(subbands, prior, peak, 1, 1);
  double total_share = 0;
  for (const Workload& work : workloads) total_share += work.share;
  const tuned::Budget budget = !prior.model->search_kernel ? tuned::costly_model
                               : prior.model->search_kernel == PulsarTerms::left_out
                                   ? tuned::earth_term
                                   : tuned::steady;
  const double pilot_moves = tuned::moves_in_a_pilot_run * static_cast<double>(subbands.size());
  const double moves = std::max(budget.moves / 2, budget.moves - pilot_moves);
  // How many of a subband's draws are worth one independent draw.
  std::vector<double> alike(subbands.size(), tuned::alike_in_a_pilot_run);
  for (std::size_t s = 0; s < subbands.size(); ++s) {
    Workload& work = workloads[s];
    const double steps = std::log(work.power / tuning::posterior::first_power) /
                         std::log(tuning::posterior::cooling_factor);
    const double moves_each = (steps + 1) * budget.moves_per_step +
                              (tuned::draws_per_sample - 1) * tuned::moves_between_draws;
    const double samples = moves / moves_each * effort * work.share / total_share;
    if (!(samples >= tuned::pilot_samples) && work.share < 1) continue;
    work.samples = std::max(static_cast<std::size_t>(samples), tuning::posterior::pilot_samples);
    work.moves = budget.moves_per_step;
    work.moves_between_draws = tuned::moves_between_draws;
    SamplerRun& run = subbands[s].runs.front();
    run = run_sampler(likelihood, prior, work, tuned::draws_per_sample * work.samples, random);
    alike[s] = tuned::draws_per_sample / (1 + run.moves_among_draws / tuned::moves_to_forget);
  }

  const double log_total = bayes_factor(subbands).log;
  if (!std::isfinite(log_total))
    throw RunError("no run of the sampler kept a sample for the sky map; widen the prior");
  std::vector<double> weights;
  std::vector<SkyPosition> positions;
  double variance = 0;
  for (std::size_t s = 0; s < subbands.size(); ++s) {
    const SamplerRun& run = subbands[s].runs.front();
    const double share = subbands[s].prior_share * std::exp(run.log_bayes_factor - log_total);
    for (const WeightedDraw& draw : run.draws) {
      positions.push_back(draw.source.position);
      variance += alike[s] * std::pow(weights.emplace_back(share * draw.weight), 2);
    }
  }
  std::vector<Vector3> directions;
  for (const std::size_t index : draw_indices(weights, weights.size(), random))
    directions.push_back(unit_vector(positions[index]));
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  return sky_map_from_samples(directions, total * total / variance);
}

}  // namespace cwswarm

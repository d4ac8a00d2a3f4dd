// The noise that a posterior samples with the source.
#include "tasks/posterior/noise_to_sample.hpp"
#include "tasks/posterior/precision.hpp"
#include "tasks/posterior/steps.hpp"

namespace cwswarm {
namespace {

/// The draws that the subbands share at first. One that needs more is explored again.
constexpr std::size_t first_noise_draws = 16384;

void start_sampling(SampledNoise noise, const ArraySpectrum& prepared, const Executor& executor,
                    const RunControl& control, CampaignPlan& plan) {
  PosteriorGoal& goal = plan.posterior.value();
  executor.together([&] { goal.explorer = std::make_shared<NoiseExplorer>(std::move(noise)); });
  goal.noise_plans.assign(goal.workloads.size(), nullptr);
  draw_noise_for(plan.description.realizations_per_case, prepared, executor, control, plan);

  std::vector<SubbandRuns> subbands = empty_subbands(plan.study.search.prior.value());
  for (std::size_t s = 0; s < subbands.size(); ++s)
    subbands[s].runs.push_back({.log_bayes_factor = goal.noise_plans[s]->log_evidence});
  const std::vector<double> shares = posterior_shares(subbands);
  for (std::size_t s = 0; s < subbands.size(); ++s)
    goal.workloads[s].share = shares[s] >= 0 ? shares[s] : 0;
}

}  // namespace

void draw_noise_for(std::span<const Count> runs, const ArraySpectrum& prepared,
                    const Executor& executor, const RunControl& control, CampaignPlan& plan) {
  PosteriorGoal& goal = plan.posterior.value();
  const BinaryPrior& prior = plan.study.search.prior.value();
  const Count most = RunBudget{goal.first_runs, plan.study.search.effort}.most(true);
  std::vector<std::size_t> lacking;
  for (std::size_t s = 0; s < runs.size(); ++s) {
    if (!goal.noise_plans[s] || goal.noise_plans[s]->draws.size() < runs[s]) lacking.push_back(s);
  }
  const auto explore = [&](std::size_t s, OwnLikelihood& own) {
    const Count usual = std::min(most, first_noise_draws / runs.size());
    RandomStream random({plan.study.seed, s}, Purpose::posterior, 1);
    const NoisePlan found =
        goal.explorer->explore(own.likelihood, prior, goal.workloads[s],
                               runs[s] > usual ? std::max(most, runs[s]) : usual, random);
    // The first draws are the same for any count.
    Workload work = goal.workloads[s];
    work.power = std::ranges::max(std::span(found.draws).first(std::min(usual, goal.first_runs)),
                                  {}, &NoiseDraw::power)
                     .power;
    refuse_if_too_loud(power_in(own.likelihood, prior, work), work.power);
    return found.packed();
  };
  const auto found = share_subbands(lacking, explore, *prior.model, prepared, executor, control);
  for (std::size_t n = 0; n < lacking.size(); ++n) {
    goal.noise_plans[lacking[n]] =
        std::make_shared<NoisePlan>(NoisePlan::unpacked(found[n], prepared.pulsars().size()));
  }
}

void plan_sampled_noise(const ArrayModel& model, const PreparedArray& prepared,
                        const Executor& executor, const RunControl& control, CampaignPlan& plan) {
  SampledNoise noise;
  executor.together([&] { noise = fitted_noise(model, prepared, plan.posterior.value().sampled); });
  start_sampling(std::move(noise), *prepared.spectrum, executor, control, plan);
}

/// A short run with that noise sampled shows how much of B lies at noise whose own Bayes factor is
/// higher than that of any draw.
double shortfall_of_chain(const Analysis::Content& analysis, const CampaignPlan& plan,
                          const Table& rows, const RunControl& control) {
  const Executor& executor = analysis.executor;
  const PreparedArray& prepared = analysis.prepared(control);
  SampledNoise noise;
  executor.together([&] { noise = chain_noise(analysis.model, prepared); });
  if (!noise.free.any()) return 0;

  CampaignPlan check{.study = plan.study};
  const std::vector<Workload>& workloads = plan.posterior.value().workloads;
  check.posterior =
      sampled_noise_goal(workloads, noise.free, noise.correlation.has_value(), 0.5, 0);
  check.study.cases.assign(workloads.size(), {.realizations = check.posterior->first_runs});
  check.description = describe_posterior(check.study, analysis.model.array, *check.posterior);
  RunControl aside = control;
  aside.out.clear();
  aside.shard = {};
  aside.quiet = true;
  start_sampling(std::move(noise), *prepared.spectrum, executor, aside, check);
  const Table sampled = run_jobs(analysis, check, aside);
  if (sampled.was_stopped()) throw Stopped("stopped while the chain was checked");

  double shortfall = 0;
  executor.on_root([&] {
    std::vector<SubbandRuns> subbands = subbands_in(sampled.records());
    const std::vector<SubbandRuns> drawn = subbands_in(rows.records());
    const double whole = bayes_factor(subbands).log;
    for (std::size_t s = 0; s < subbands.size(); ++s) {
      double highest = -std::numeric_limits<double>::infinity();
      for (const SamplerRun& run : drawn[s].runs) highest = std::max(highest, run.log_bayes_factor);
      for (SamplerRun& run : subbands[s].runs)
        run.log_bayes_factor = std::min(run.log_bayes_factor, highest);
    }
    // The chain's priors may differ from ours, so a difference alone proves nothing.
    if (whole - bayes_factor(subbands).log > promised_bayes_error)
      shortfall = std::max(0.0, whole - bayes_factor(drawn).log);
  });
  return shortfall;
}

}  // namespace cwswarm

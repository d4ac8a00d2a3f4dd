// The steps of a posterior of observed data.
#include <fmt/format.h>

#include "campaign/fields.hpp"
#include "campaign/posterior_names.hpp"
#include "core/messages.hpp"
#include "core/stop.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "run/phase_progress.hpp"
#include "statistics/bayes.hpp"
#include "tasks/posterior/steps.hpp"
#include "tasks/posterior/summary.hpp"
#include "tasks/search/result.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t usual_stored_samples = 4000;

/// Collective. Finds the peak, and makes a small run in each subband to see where the work lies.
void plan_workloads(const Analysis::Content& analysis, CampaignPlan& plan,
                    const RunControl& control) {
  const Executor& executor = analysis.executor;
  const ArraySpectrum& prepared = *analysis.prepared(control).spectrum;
  const SearcherSettings& search = plan.study.search;
  const BinaryPrior& prior = search.prior.value();
  LikelihoodPeak peak;
  executor.together([&] {
    analysis.with_workspace([&](Workspace& workspace) {
      Spectrum& data = workspace.data();
      peak = PeakSearch(data, search).find(data, {.seed = plan.study.seed}, data.grid().all());
    });
    refuse_if_too_loud(peak.value, peak.value);
  });
  PosteriorGoal& goal = plan.posterior.value();
  if (goal.sampled.any()) {
    for (Workload& work : goal.workloads) work = pilot_workload(work.band_hz, peak);
    return plan_sampled_noise(analysis.model, analysis.prepared(control), executor, control, plan);
  }

  if (goal.is_correlated) {
    if (!control.quiet) send_note(control, "factoring the correlation of the pulsars");
    executor.together([&] { std::ignore = prepared.fork()->background(); });
  }
  std::vector<SubbandRuns> subbands = empty_subbands(prior);
  const auto pilot = [&](std::size_t subband, OwnLikelihood& own) {
    const Workload work = pilot_workload(subbands[subband].band_hz, peak);
    refuse_if_too_loud(power_in(own.likelihood, prior, work), peak.value);
    RandomStream random({plan.study.seed, subband}, Purpose::posterior, 1);
    const SamplerRun run =
        run_sampler(own.likelihood, prior, work, 1, random, own.data->background());
    return std::vector{run.log_bayes_factor, run.highest_value, run.independent_log_bayes_factor,
                       run.background_spread};
  };
  std::vector<std::size_t> all(subbands.size());
  std::iota(all.begin(), all.end(), 0);
  const auto found = share_subbands(all, pilot, *prior.model, prepared, executor, control);
  for (std::size_t s = 0; s < subbands.size(); ++s)
    subbands[s].runs.push_back({found[s][0], found[s][1], {}, 0, found[s][2], found[s][3]});
  goal.workloads = (goal.is_correlated ? correlated_workloads : main_workloads)(
      subbands, prior, peak, goal.size, goal.weight);

  plan.description.fixed.push_back(
      one_number(dataset::posterior_peak, "1", prior.holds(peak.source) ? peak.value : not_known));
}

/// The noise and the distances that were sampled beside each of the draws.
void add_companions(const PosteriorSummary& posterior, const Records& records,
                    std::span<const WeightedDraw> draws, std::vector<FixedDataset>& fixed) {
  const std::size_t pulsars = fixed_texts(records, dataset::array_names).size();
  const auto gathered = [&](std::vector<double> SamplerRun::*list, std::size_t first,
                            std::size_t per_draw, std::size_t count) {
    std::vector<double> values;
    for (const WeightedDraw& draw : draws) {
      const std::vector<double>& own = posterior.subbands[draw.subband].runs[draw.run].*list;
      std::copy_n(&own[first + draw.place * per_draw], count, std::back_inserter(values));
    }
    return values;
  };
  for (const SampledNoiseParameter& parameter : sampled_noise_parameters(records)) {
    const std::size_t width = parameter.is_by_pulsar ? pulsars : 0;
    fixed.push_back(
        {dataset::samples(parameter.name), "1",
         gathered(&SamplerRun::noise, parameter.first, 0, std::max<std::size_t>(width, 1)), width});
  }
  fixed.push_back({dataset::sample_pulsar_distances, "kpc",
                   gathered(&SamplerRun::distances_kpc, 0, pulsars, pulsars), pulsars});
}

void add_samples(const PosteriorSummary& posterior, const Records& records,
                 const CampaignPlan& plan, const ArraySpectrum& prepared,
                 std::vector<FixedDataset>& fixed) {
  RandomStream random({plan.study.seed}, Purpose::posterior, 2);
  const auto count = static_cast<std::size_t>(usual_stored_samples *
                                              std::sqrt(std::max(1.0, plan.study.search.effort)));
  const SignalModel& model = *posterior.prior.model;
  std::vector<WeightedDraw> draws = pooled_draws(posterior.subbands);
  // A run's draws are in random order, so its first ones weigh as all do.
  const bool has_companions = samples_noise(records);
  std::erase_if(draws, [&](const WeightedDraw& draw) {
    return has_companions && draw.place >= draws_with_distances;
  });
  draws = resampled(model, draws, count, random);
  const std::vector<ModelSource> sources = sources_of(draws);
  for (const Parameter* parameter : sampled_parameters(posterior.prior)) {
    fixed.push_back(dataset_over(dataset::samples(parameter->name), parameter->units, sources,
                                 std::bind_front(&Parameter::of, parameter)));
  }
  if (posterior.prior.has_chirp_mass()) {
    fixed.push_back(dataset_over(dataset::sample_distance, "Mpc", sources, [&](const Source& one) {
      return posterior.prior.host_distance_mpc.value_or(
          distance_mpc(one.chirp_mass_msun, one.h0, one.frequency_hz));
    }));
  }
  if (has_companions) return add_companions(posterior, records, draws, fixed);
  OwnLikelihood own(prepared.fork(), model);
  fixed.push_back({dataset::sample_pulsar_distances, "kpc",
                   draw_distances_kpc(own.likelihood, posterior.prior, sources,
                                      plan.posterior.value().workloads, random),
                   prepared.pulsars().size()});
}

SkyMap map_of(const PosteriorSummary& posterior) {
  std::vector<Vector3> directions;
  directions.reserve(posterior.sources.size());
  for (const Source& source : posterior.sources) directions.push_back(unit_vector(source.position));
  return sky_map_from_samples(
      directions, std::min(posterior.effective_samples, static_cast<double>(directions.size())));
}

/// The finished rows with the samples and the sky map, which also go into the result file.
Table concluded(Table rows, const Analysis::Content& analysis, const CampaignPlan& plan,
                const std::filesystem::path& map_file, const RunControl& control) {
  const PosteriorSummary posterior(rows.records());
  if (posterior.sources.empty())
    throw RunError("no run of the sampler kept a sample; widen the prior, or raise `effort`"_msg);
  const ArraySpectrum& prepared = *analysis.prepared(control).spectrum;
  CampaignDescription description = plan.description;
  add_samples(posterior, rows.records(), plan, prepared, description.fixed);
  if (!posterior.prior.target && posterior.prior.model->has(parameter::ra) &&
      sky_maps_available()) {
    const SkyMap map = map_of(posterior);
    add_sky_map(map, description.fixed);
    if (!map_file.empty()) write_map_file(map_file, map, posterior.prior, control);
  }
  if (control.out.empty()) return joined_rows({std::move(rows)}, std::move(description), false);
  // With no job left to run, this only writes the file again.
  const CampaignFactory make = [&] { return make_campaign(plan, plan.study, prepared); };
  rows = table_without_rows({});
  return {in_process().run(description, make, {.out = control.out, .quiet = true}).records,
          control.out};
}

}  // namespace

void refuse_if_too_loud(double power, double data_power) {
  if (power <= most_resolved_power) return;
  const bool is_in_data = data_power > power / 2;
  throw InputError(
      fmt::format("{} an S/N of {:.0f}, and a posterior resolves at most {:.0f}; {}",
                  is_in_data ? "the data hold" : "the faintest binaries of the prior have",
                  std::sqrt(power), std::sqrt(most_resolved_power),
                  is_in_data ? "check the residuals' unit and the noise model, or use search"
                             : "start `prior-h0`, or a host's `prior-chirp-mass`, lower"_msg));
}

std::vector<std::vector<double>> share_subbands(
    std::span<const std::size_t> subbands,
    const std::function<std::vector<double>(std::size_t subband, OwnLikelihood&)>& work,
    const SignalModel& model, const ArraySpectrum& prepared, const Executor& executor,
    const RunControl& control) {
  std::vector<std::unique_ptr<OwnLikelihood>> likelihoods(executor.workers(control));
  const auto one = [&](std::size_t item, std::size_t worker) {
    std::unique_ptr<OwnLikelihood>& own = likelihoods[worker];
    if (!own) own = std::make_unique<OwnLikelihood>(prepared.fork(), model);
    return work(subbands[item], *own);
  };
  return share_with_progress(executor, "exploring the frequency bins", subbands.size(), one,
                             control);
}

Table Analysis::posterior(const PosteriorSettings& settings, const RunControl& control) const {
  CheckedTask checked = check_task(*this, settings, control);
  const Content& analysis = checked.analysis.content();
  announce(analysis, control);
  add_noise_datasets(analysis, control, checked.plan);
  plan_workloads(analysis, checked.plan, control);
  Table table = run_rounds(analysis, checked.plan, control);
  if (table.was_stopped()) return table;
  if (checked.plan.posterior.value().noise_draws > 0) {
    const double shortfall = shortfall_of_chain(analysis, checked.plan, table, control);
    checked.plan.description.fixed.push_back(one_number(dataset::chain_shortfall, "1", shortfall));
  }
  const StopScope to_the_end([] {});
  analysis.executor.on_root([&] {
    table = concluded(std::move(table), analysis, checked.plan, settings.sky_map, control);
  });
  return table;
}

}  // namespace cwswarm

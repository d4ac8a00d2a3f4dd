// The steps of a posterior of observed data.
#include <fmt/format.h>

#include "campaign/fields.hpp"
#include "campaign/posterior_names.hpp"
#include "core/messages.hpp"
#include "core/stop.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "statistics/bayes.hpp"
#include "tasks/posterior/summary.hpp"
#include "tasks/search/result.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t usual_stored_samples = 4000;

/// The rows of a campaign, with more fixed datasets.
class ExtendedRecords final : public Records {
 public:
  ExtendedRecords(Table rows, CampaignDescription description)
      : rows_(std::move(rows)), description_(std::move(description)) {}

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  [[nodiscard]] Count finished(Count case_index) const override {
    return rows_.records().finished(case_index);
  }
  void scan(Count case_index, const Texts& columns, const Visitor& visit) const override {
    rows_.records().scan(case_index, columns, visit);
  }

 private:
  Table rows_;
  CampaignDescription description_;
};

void refuse_if_too_loud(double power, const LikelihoodPeak& peak) {
  if (power <= most_resolved_power) return;
  throw InputError(fmt::format(
      "{} an S/N of {:.0f}, and a posterior resolves at most {:.0f}; {}",
      peak.value > power / 2 ? "the data hold" : "the faintest binaries of the prior have",
      std::sqrt(power), std::sqrt(most_resolved_power),
      peak.value > power / 2 ? "check the residuals' unit and the noise model, or use search"
                             : "start `prior-h0`, or a host's `prior-chirp-mass`, lower"_msg));
}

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
    refuse_if_too_loud(peak.value, peak);
  });

  std::vector<SubbandRuns> subbands = empty_subbands(prior);
  std::vector<std::unique_ptr<OwnLikelihood>> likelihoods(executor.workers(control));
  const auto pilot = [&](std::size_t subband, std::size_t worker) {
    std::unique_ptr<OwnLikelihood>& own = likelihoods[worker];
    if (!own) own = std::make_unique<OwnLikelihood>(prepared.fork(), *prior.model);
    const Workload work = pilot_workload(subbands[subband].band_hz, peak);
    refuse_if_too_loud(power_in(own->likelihood, prior, work), peak);
    RandomStream random({plan.study.seed, subband}, Purpose::posterior, 1);
    const SamplerRun run =
        run_sampler(own->likelihood, prior, work, 1, random, own->data->background());
    return std::vector{run.log_bayes_factor, run.highest_value, run.independent_log_bayes_factor,
                       run.background_spread};
  };
  const auto found = executor.share_work(subbands.size(), pilot, control);
  for (std::size_t s = 0; s < subbands.size(); ++s)
    subbands[s].runs.push_back({found[s][0], found[s][1], {}, 0, found[s][2], found[s][3]});
  PosteriorGoal& goal = plan.posterior.value();
  goal.workloads = (goal.is_correlated ? correlated_workloads : main_workloads)(
      subbands, prior, peak, goal.size, goal.weight);

  plan.description.fixed.push_back(
      one_number(dataset::posterior_peak, "1", prior.holds(peak.source) ? peak.value : not_known));
}

void add_samples(const PosteriorSummary& posterior, const CampaignPlan& plan,
                 const ArraySpectrum& prepared, std::vector<FixedDataset>& fixed) {
  RandomStream random({plan.study.seed}, Purpose::posterior, 2);
  const auto count = static_cast<std::size_t>(usual_stored_samples *
                                              std::sqrt(std::max(1.0, plan.study.search.effort)));
  const SignalModel& model = *posterior.prior.model;
  const std::vector<ModelSource> sources =
      equal_draws(model, pooled_draws(posterior.subbands), count, random);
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
  add_samples(posterior, plan, prepared, description.fixed);
  if (!posterior.prior.target && posterior.prior.model->has(parameter::ra) &&
      sky_maps_available()) {
    const SkyMap map = map_of(posterior);
    add_sky_map(map, description.fixed);
    if (!map_file.empty()) write_map_file(map_file, map, posterior.prior, control);
  }
  if (control.out.empty())
    return {std::make_shared<ExtendedRecords>(std::move(rows), std::move(description)), {}};
  // With no job left to run, this only writes the file again.
  const CampaignFactory make = [&] { return make_campaign(plan, plan.study, prepared); };
  rows = table_without_rows({});
  return {in_process().run(description, make, {.out = control.out, .quiet = true}).records,
          control.out};
}

}  // namespace

Table Analysis::posterior(const PosteriorSettings& settings, const RunControl& control) const {
  CheckedTask checked = check_task(*this, settings, control);
  const Content& analysis = checked.analysis.content();
  announce(analysis, control);
  add_noise_datasets(analysis, control, checked.plan);
  plan_workloads(analysis, checked.plan, control);
  Table table = run_jobs(analysis, checked.plan, control);
  if (table.was_stopped()) return table;
  const StopScope to_the_end([] {});
  analysis.executor.on_root([&] {
    table = concluded(std::move(table), analysis, checked.plan, settings.sky_map, control);
  });
  return table;
}

}  // namespace cwswarm

// The steps of a posterior of observed data.
#include <fmt/format.h>

#include "analysis/search_result.hpp"
#include "campaign/fields.hpp"
#include "campaign/posterior_names.hpp"
#include "core/stop.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "posterior/tuning.hpp"
#include "statistics/bayes.hpp"
#include "summary/posterior.hpp"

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

void refuse_if_too_loud(double power, const LikelihoodPeak& found_peak) {
  if (power <= tuning::posterior::sharpest_power) return;
  throw InputError(fmt::format(
      "{} an S/N of {:.0f}, and a posterior resolves at most {:.0f}; {}",
      found_peak.value > power / 2 ? "the data hold" : "the faintest binaries of the prior have",
      std::sqrt(power), std::sqrt(tuning::posterior::sharpest_power),
      found_peak.value > power / 2 ? "check the residuals' unit and the noise model, or use search"
                                   : "start --prior-h0, or a host's --prior-chirp-mass, lower"));
}

/// Collective. Finds the peak, and makes a small run in each subband to see where the work lies.
void plan_workloads(const Analysis::Content& analysis, CampaignPlan& plan,
                    const RunControl& control) {
  const Executor& executor = analysis.executor;
  const ArraySpectrum& prepared = *analysis.prepared(control).spectrum;
  const SearcherSettings& search = plan.study.search;
  const BinaryPrior& prior = search.prior.value();
  LikelihoodPeak found_peak;
  executor.together([&] {
    analysis.with_workspace([&](Workspace& workspace) {
      Spectrum& data = workspace.data();
      found_peak =
          PeakSearch(data, search).find(data, {.seed = plan.study.seed}, data.grid().all());
    });
    refuse_if_too_loud(found_peak.value, found_peak);
  });

  std::vector<SubbandRuns> subbands = empty_subbands(prior);
  std::vector<std::unique_ptr<OwnSampler>> samplers(executor.workers(control));
  const auto pilot = [&](std::size_t subband, std::size_t worker) {
    if (!samplers[worker]) samplers[worker] = std::make_unique<OwnSampler>(prepared.fork(), search);
    PosteriorSampler& sampler = samplers[worker]->sampler;
    const Workload work = pilot_workload(subbands[subband].band_hz, found_peak);
    refuse_if_too_loud(sampler.power_in(work), found_peak);
    RandomStream random({plan.study.seed, subband}, Purpose::posterior, 1);
    const SamplerRun run = sampler.run(work, 1, random, samplers[worker]->data->background());
    return std::vector{run.log_bayes_factor, run.highest_value, run.independent_log_bayes_factor,
                       run.background_spread};
  };
  const auto found = executor.share_work(subbands.size(), pilot, control);
  for (std::size_t s = 0; s < subbands.size(); ++s)
    subbands[s].runs.push_back({found[s][0], found[s][1], {}, found[s][2], found[s][3]});
  PosteriorGoal& goal = plan.posterior.value();
  goal.workloads = (goal.is_correlated ? correlated_workloads : main_workloads)(
      subbands, prior, found_peak, goal.size, goal.weight);
  Source peak = found_peak.source;
  peak.chirp_mass_msun = std::max(peak.chirp_mass_msun, 0.0);
  plan.description.fixed.push_back(
      one_number(dataset::posterior_peak, "1", prior.holds(peak) ? found_peak.value : not_known));
}

void add_samples(const PosteriorSummary& posterior, const CampaignPlan& plan,
                 const ArraySpectrum& prepared, std::vector<FixedDataset>& fixed) {
  RandomStream random({plan.study.seed}, Purpose::posterior, 2);
  const auto count = static_cast<std::size_t>(usual_stored_samples *
                                              std::sqrt(std::max(1.0, plan.study.search.effort)));
  const std::vector<Source> sources = equal_draws(pooled_draws(posterior.subbands), count, random);
  for (const dataset::SourceField& field : dataset::source_fields) {
    if (std::string_view(field.name) == "chirp_mass_msun" && !posterior.prior.has_chirp_mass())
      continue;
    fixed.push_back(dataset_over(dataset::samples(field.name), field.units, sources,
                                 [&](Source source) { return field.of(source); }));
  }
  if (posterior.prior.has_chirp_mass()) {
    fixed.push_back(dataset_over(dataset::sample_distance, "Mpc", sources, [&](const Source& one) {
      return posterior.prior.host_distance_mpc.value_or(
          distance_mpc(one.chirp_mass_msun, one.h0, one.frequency_hz));
    }));
  }
  fixed.push_back(
      {dataset::sample_pulsar_distances, "kpc",
       OwnSampler(prepared.fork(), plan.study.search)
           .sampler.draw_distances_kpc(sources, plan.posterior.value().workloads, random),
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
    throw RunError("no run of the sampler kept a sample; widen the prior, or raise --effort");
  const ArraySpectrum& prepared = *analysis.prepared(control).spectrum;
  CampaignDescription description = plan.description;
  add_samples(posterior, plan, prepared, description.fixed);
  if (!plan.study.search.fixed_position && sky_maps_available()) {
    const SkyMap map = map_of(posterior);
    add_sky_map(map, description.fixed);
    const BinaryPrior& prior = posterior.prior;
    if (!map_file.empty()) {
      write_map_file(map_file, map, prior.h0, prior.frequency_hz, "log frequency", control);
    }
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

// ln B: the log of the prior's mean of the likelihood ratio. It is no maximum, so its candidate
// holds the peak of the likelihood.

#include "statistics/bayes.hpp"

#include <algorithm>

#include "posterior/parameters.hpp"
#include "posterior/tuning.hpp"
#include "search/candidate.hpp"
#include "search/evolving/evolving_search.hpp"

namespace cwswarm {
namespace {

BinaryPrior within_bins(BinaryPrior prior, const FrequencyGrid& grid, BinRange bins) {
  if (bins.first > 0) prior.frequency_hz.low = grid.frequency_hz(bins.first) - grid.step_hz / 2;
  if (bins.end() < grid.count)
    prior.frequency_hz.high = grid.frequency_hz(bins.end()) - grid.step_hz / 2;
  return prior;
}

double no_value_at_a_point(Spectrum& /*data*/, const Source& /*source*/,
                           std::span<const double> /*phases_rad*/) {
  return not_known;
}

Candidate evaluate_bayes(SearchRun& run) {
  return run.optimiser<BayesSearch>().evaluate(run.data, run.bins, run.random);
}

constexpr StatisticInfo bayes_definition{.name = "bayes",
                                         .symbol = "ln B",
                                         .typeset_symbol = "ln B",
                                         .has_position = true,
                                         .is_bayes_factor = true,
                                         .fewest_pulsars = fewest_pulsars_for_a_position,
                                         .coherent_numbers_per_pulsar = 2,
                                         .value_at = no_value_at_a_point,
                                         .maximise = evaluate_bayes,
                                         .tail_shape = TailShape::both_terms};

}  // namespace

constinit const Statistic Statistic::bayes{bayes_definition};

PeakSearch::PeakSearch(Spectrum& array, const SearcherSettings& settings)
    : statistic_(statistic_named(settings.prior.value().model->statistic)),
      searcher_(array, {.fixed_position = settings.fixed_position,
                        .max_chirp_mass_msun = settings.prior.value().chirp_mass_msun.high,
                        .refits_noise = false}) {}

LikelihoodPeak PeakSearch::find(Spectrum& data, RandomKey key, BinRange bins) {
  const Candidate best = searcher_.maximise(statistic_, data, key, bins);
  // A steady statistic may use the paper's transform, and the sampler needs the exact likelihood.
  return {best.source,
          info(statistic_).has_chirp_mass ? best.value : evolving_value(data, best.source)};
}

BayesSearch::BayesSearch(Spectrum& array, const SearcherSettings& settings)
    : settings_(settings),
      prior_(settings.prior.value()),
      peak_search_(array, settings),
      likelihood_(*prior_.model, array) {}

Candidate BayesSearch::evaluate(Spectrum& data, BinRange bins, RandomStream& random) {
  namespace tuned = tuning::posterior;
  const LikelihoodPeak peak = peak_search_.find(data, {.seed = random.bits()}, bins);
  Candidate found{.value = not_known,
                  .bin = std::clamp(data.grid().nearest_bin(peak.source.frequency_hz), bins.first,
                                    bins.end() - 1),
                  .source = peak.source,
                  .h0_is_constrained = true,
                  .pulsar_shares = std::vector(likelihood_.pulsars(), not_known)};
  const BinaryPrior prior = within_bins(prior_, data.grid(), bins);
  is_resolved_ = prior.keeps(prior.frequency_hz.low, prior.chirp_mass_msun.low);
  if (!is_resolved_) return found;

  likelihood_.load(data);
  subbands_ = empty_subbands(prior);
  for (SubbandRuns& subband : subbands_) {
    const Workload work = pilot_workload(subband.band_hz, peak);
    subband.runs.push_back(run_sampler(likelihood_, prior_, work, work.samples, random));
  }
  workloads_ = main_workloads(subbands_, prior, peak, settings_.effort, 1);
  for (std::size_t s = 0; s < subbands_.size(); ++s) {
    const Workload& work = workloads_[s];
    if (work.share * settings_.effort < tuned::least_share_for_a_second_run) continue;
    subbands_[s].runs.front() = run_sampler(likelihood_, prior_, work, work.samples, random);
    is_resolved_ = is_resolved_ && power_in(likelihood_, prior_, work) <= most_resolved_power;
  }
  found.value = bayes_factor(subbands_).log;
  return found;
}

std::vector<double> BayesSearch::quantiles_of(const Source& source,
                                              std::span<const double> distances_kpc,
                                              RandomStream& random) {
  const auto parameters = free_parameters(prior_);
  const std::size_t pulsars = likelihood_.pulsars();
  std::vector<double> quantiles(parameters.size() + pulsars, not_known);
  if (!is_resolved_) return quantiles;
  const std::vector<WeightedDraw> draws = pooled_draws(subbands_);
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    const double truth = parameters[p].of(with_folded_angles(*prior_.model, source));
    if (!std::isfinite(truth)) continue;
    double below = 0;
    for (const WeightedDraw& draw : draws)
      below += parameters[p].of(draw.source) < truth ? draw.weight : 0;
    quantiles[p] = below;
  }
  if (distances_kpc.empty() || draws.empty()) return quantiles;
  constexpr std::size_t count = 200;
  const std::vector<double> drawn_kpc = draw_distances_kpc(
      likelihood_, prior_, equal_draws(*prior_.model, draws, count, random), workloads_, random);
  for (std::size_t j = 0; j < pulsars; ++j) {
    // The truth takes a random place in its gap, so that its quantile is not held to a grid.
    double below = random.uniform();
    for (std::size_t n = 0; n < count; ++n)
      below += drawn_kpc[n * pulsars + j] < distances_kpc[j] ? 1 : 0;
    quantiles[parameters.size() + j] = below / (count + 1);
  }
  return quantiles;
}

}  // namespace cwswarm

#include "posterior/evidence.hpp"

#include <limits>
#include <map>

#include "core/constants.hpp"
#include "products/subband_products.hpp"
#include "sampler/weights.hpp"

namespace cwswarm {
namespace {

/// Each run's part in the Bayes factor, by subband. They add up to 1.
struct RunShares {
  explicit RunShares(std::span<const SubbandRuns> subbands) {
    double peak = -std::numeric_limits<double>::infinity();
    double prior = 0;
    for (const SubbandRuns& subband : subbands) {
      prior += subband.prior_share;
      for (const SamplerRun& run : subband.runs)
        peak = std::max(peak, run.log_bayes_factor + run.log_noise_weight);
    }
    double total = 0;
    for (const SubbandRuns& subband : subbands) {
      std::vector<double>& own = shares.emplace_back();
      for (const SamplerRun& run : subband.runs) {
        total += own.emplace_back(subband.prior_share *
                                  std::exp(run.log_bayes_factor + run.log_noise_weight - peak) /
                                  static_cast<double>(subband.runs.size()));
      }
    }
    for (std::vector<double>& own : shares) {
      for (double& share : own) share /= total;
    }
    log_bayes_factor = peak + std::log(total / prior);
  }

  std::vector<std::vector<double>> shares;
  double log_bayes_factor;
};

/// The variance of the sum of independent numbers that are alike. NaN for fewer than two.
double variance_of_sum(std::span<const double> parts) {
  const auto count = static_cast<double>(parts.size());
  if (count < 2) return not_known;
  const double mean = std::accumulate(parts.begin(), parts.end(), 0.0) / count;
  double squares = 0;
  for (const double part : parts) squares += (part - mean) * (part - mean);
  return squares * count / (count - 1);
}

/// The covariance of two sums over stratified runs, from the differences between neighbours.
double stratified_covariance(std::span<const double> a, std::span<const double> b) {
  const auto count = static_cast<double>(a.size());
  if (count < 2) return not_known;
  double sum = 0;
  for (std::size_t i = 1; i < a.size(); ++i) sum += (a[i] - a[i - 1]) * (b[i] - b[i - 1]);
  return sum / 2 * count / (count - 1);
}

/// They add up to 1, unless all are 0.
std::vector<double> shares_of(std::span<const double> log_weights) {
  const double log_sum = log_mean_exp(log_weights) + std::log(log_weights.size());
  std::vector<double> shares;
  for (const double value : log_weights)
    shares.push_back(std::isfinite(log_sum) ? std::exp(value - log_sum) : 0);
  return shares;
}

/// Where the noise hardly changes B, the errors of the two evidences cancel if the same runs give
/// both. Where a source changes the noise, few of its runs count without one. The two estimates are
/// mixed for the least variance.
NullEvidence normalise(std::vector<SamplerRun>& runs, double SamplerRun::*log_weight,
                       double SamplerRun::*log_bayes_factor, BayesFactor shared) {
  std::vector<double> without;
  std::vector<double> with;
  for (const SamplerRun& run : runs) {
    without.push_back(run.*log_weight);
    with.push_back(run.*log_weight + run.*log_bayes_factor);
  }
  const std::vector<double> null_shares = shares_of(without);
  const double variance = shared.error * shared.error;
  double own = (stratified_covariance(shares_of(with), null_shares) + variance) /
               (stratified_covariance(null_shares, null_shares) + variance);
  own = std::isnan(own) ? 1 : std::clamp(own, 0.0, 1.0);
  const double log_own = log_mean_exp(without);
  const double log_null = own < 1 ? std::lerp(shared.log, log_own, own) : log_own;
  for (SamplerRun& run : runs) run.*log_weight -= log_null;
  return {own, own < 1 ? shared.error : 0};
}

using RunParts = std::vector<std::vector<double>>;  ///< [subband][run]

bool has_noise_draws(std::span<const SubbandRuns> subbands) {
  return !subbands.front().runs.empty() && subbands.front().runs.front().noise_draw;
}

std::vector<double> sums_by_noise_draw(std::span<const SubbandRuns> subbands,
                                       const RunParts& parts) {
  std::map<std::size_t, double> by_draw;
  for (std::size_t s = 0; s < parts.size(); ++s) {
    for (std::size_t r = 0; r < parts[s].size(); ++r)
      by_draw[subbands[s].runs[r].noise_draw.value()] += parts[s][r];
  }
  std::vector<double> sums;
  sums.reserve(by_draw.size());
  for (const auto& [draw, sum] : by_draw) sums.push_back(sum);
  return sums;
}

/// The runs of one noise draw rise and fall together, so they count as one.
double variance_of_parts(std::span<const SubbandRuns> subbands, const RunParts& parts) {
  if (has_noise_draws(subbands)) return variance_of_sum(sums_by_noise_draw(subbands, parts));
  double variance = 0;
  for (const std::vector<double>& own : parts)
    variance += subbands.front().null ? stratified_covariance(own, own) : variance_of_sum(own);
  return variance;
}

/// Each run's part in the likelihood without a source. They add up to 1.
RunParts noise_shares(std::span<const SubbandRuns> subbands) {
  RunParts shares;
  for (const SubbandRuns& subband : subbands) {
    std::vector<double>& own = shares.emplace_back();
    for (const SamplerRun& run : subband.runs) {
      own.push_back(std::exp(run.log_noise_weight) /
                    static_cast<double>(subbands.size() * subband.runs.size()));
    }
  }
  return shares;
}

/// The variance of a weighted sum over all runs' draws, from the scatter of the runs in each
/// subband.
double variance_between_runs(std::span<const SubbandRuns> subbands, const RunShares& runs,
                             const SourceNumber& term) {
  RunParts all = runs.shares;
  for (std::size_t s = 0; s < subbands.size(); ++s) {
    std::vector<double>& parts = all[s];
    for (std::size_t r = 0; r < parts.size(); ++r) {
      if (parts[r] == 0) continue;
      double sum = 0;
      for (const WeightedDraw& draw : subbands[s].runs[r].draws) {
        if (draw.weight > 0) sum += draw.weight * term(draw.source);
      }
      parts[r] *= sum;
    }
  }
  return variance_of_parts(subbands, all);
}

/// The draws' values in order, each weighted by its tilt as well.
struct TiltedValues {
  TiltedValues(std::span<const WeightedDraw> draws, const SourceNumber& value,
               const SourceNumber& tilt) {
    for (const WeightedDraw& draw : draws)
      total += weighted.emplace_back(value(draw.source), draw.weight * tilt(draw.source)).second;
    std::ranges::sort(weighted);
  }

  [[nodiscard]] double quantile(double probability) const {
    double below = 0;
    for (const auto& [number, weight] : weighted) {
      below += weight;
      if (below >= probability * total) return number;
    }
    return not_known;
  }

  std::vector<std::pair<double, double>> weighted;
  double total = 0;
};

}  // namespace

std::vector<SubbandRuns> empty_subbands(const BinaryPrior& prior) {
  std::vector<SubbandRuns> subbands;
  double total = 0;
  for (const LogRange& band_hz : subbands_of(prior)) {
    const double width = band_hz.high > band_hz.low ? band_hz.log_width() : 1;
    total +=
        subbands.emplace_back(SubbandRuns{band_hz, width * prior.kept_share(band_hz)}).prior_share;
  }
  for (SubbandRuns& subband : subbands) subband.prior_share /= total;
  return subbands;
}

BayesFactor bayes_factor(std::span<const SubbandRuns> subbands) {
  if (std::ranges::any_of(subbands, [](const SubbandRuns& one) { return one.runs.empty(); }))
    return {};
  const RunShares runs(subbands);
  RunParts parts = runs.shares;
  if (has_noise_draws(subbands)) {
    // B is then a ratio of two sums over the same draws.
    const RunParts without_source = noise_shares(subbands);
    for (std::size_t s = 0; s < parts.size(); ++s)
      std::ranges::transform(parts[s], without_source[s], parts[s].begin(), std::minus());
  }
  double shared_error = 0;
  for (std::size_t s = 0; s < parts.size(); ++s) {
    const std::optional<NullEvidence>& null = subbands[s].null;
    if (!null) continue;
    const double share = std::accumulate(parts[s].begin(), parts[s].end(), 0.0);
    shared_error += share * (1 - null->own_part) * null->shared_error;
    std::vector<double> log_weights;
    for (const SamplerRun& run : subbands[s].runs) log_weights.push_back(run.log_noise_weight);
    const std::vector<double> without_source = shares_of(log_weights);
    for (std::size_t r = 0; r < parts[s].size(); ++r)
      parts[s][r] -= share * null->own_part * without_source[r];
  }
  return {runs.log_bayes_factor,
          std::sqrt(variance_of_parts(subbands, parts) + shared_error * shared_error)};
}

BayesFactor stratified_log_mean(std::span<const double> log_weights) {
  if (log_weights.empty()) return {};
  const std::vector<double> shares = shares_of(log_weights);
  return {log_mean_exp(log_weights), std::sqrt(stratified_covariance(shares, shares))};
}

void weigh_against_null(SubbandRuns& subband, BayesFactor shared, BayesFactor independent) {
  subband.null.emplace();
  if (subband.runs.empty()) return;
  subband.null =
      normalise(subband.runs, &SamplerRun::log_noise_weight, &SamplerRun::log_bayes_factor, shared);
  subband.independent_null = normalise(subband.runs, &SamplerRun::independent_log_noise_weight,
                                       &SamplerRun::independent_log_bayes_factor, independent);
}

std::vector<double> posterior_shares(std::span<const SubbandRuns> subbands) {
  std::vector<double> shares;
  for (const std::vector<double>& own : RunShares(subbands).shares)
    shares.push_back(std::accumulate(own.begin(), own.end(), 0.0));
  return shares;
}

double effective_runs(std::span<const SubbandRuns> subbands) {
  double squares = 0;
  for (const std::vector<double>& own : RunShares(subbands).shares) {
    for (const double share : own) squares += share * share;
  }
  return 1 / squares;
}

std::vector<SubbandRuns> for_independent_pulsars(std::span<const SubbandRuns> subbands) {
  std::vector<SubbandRuns> independent;
  for (const SubbandRuns& subband : subbands) {
    SubbandRuns& own = independent.emplace_back(SubbandRuns{subband.band_hz, subband.prior_share});
    if (subband.null) own.null = subband.independent_null;
    for (const SamplerRun& run : subband.runs) {
      own.runs.push_back({.log_bayes_factor = run.independent_log_bayes_factor,
                          .highest_value = run.highest_value,
                          .noise_draw = run.noise_draw,
                          .log_noise_weight = run.independent_log_noise_weight});
    }
  }
  return independent;
}

double effective_noise_draws(std::span<const SubbandRuns> subbands) {
  if (subbands.front().null) return effective_runs(subbands);
  if (!has_noise_draws(subbands)) return not_known;
  const auto effective = [&](const RunParts& shares) {
    const std::vector<double> sums = sums_by_noise_draw(subbands, shares);
    return 1 / std::inner_product(sums.begin(), sums.end(), sums.begin(), 0.0);
  };
  return std::min(effective(RunShares(subbands).shares), effective(noise_shares(subbands)));
}

std::vector<WeightedDraw> pooled_draws(std::span<const SubbandRuns> subbands) {
  const RunShares runs(subbands);
  std::vector<WeightedDraw> draws;
  for (std::uint32_t s = 0; s < subbands.size(); ++s) {
    for (std::uint32_t r = 0; r < subbands[s].runs.size(); ++r) {
      const std::vector<WeightedDraw>& own = subbands[s].runs[r].draws;
      for (std::uint32_t place = 0; place < own.size(); ++place) {
        const double weight = own[place].weight * runs.shares[s][r];
        if (weight > 0) draws.push_back({own[place].source, weight, s, r, place});
      }
    }
  }
  return draws;
}

double tilted_quantile(std::span<const WeightedDraw> draws, const SourceNumber& value,
                       const SourceNumber& tilt, double probability) {
  return TiltedValues(draws, value, tilt).quantile(probability);
}

/// The scatter of the share below the quantile is mapped back to values (Woodruff 1952).
QuantileEstimate quantile_of_runs(std::span<const SubbandRuns> subbands, const SourceNumber& value,
                                  const SourceNumber& tilt, double probability) {
  const TiltedValues values(pooled_draws(subbands), value, tilt);
  const double quantile = values.quantile(probability);
  const auto excess_below = [&](const ModelSource& source) {
    return tilt(source) * ((value(source) <= quantile ? 1 : 0) - probability);
  };
  const double spread =
      std::sqrt(variance_between_runs(subbands, RunShares(subbands), excess_below)) / values.total;
  if (std::isnan(spread)) return {quantile};
  const double upper = std::min(probability + spread, (probability + 3) / 4);
  const double lower = probability - spread;
  const double width = values.quantile(upper) - values.quantile(lower);
  if (spread > 0 && width == 0) return {quantile};  // one draw holds that much of the weight
  return {quantile, spread > 0 ? width * spread / (upper - lower) : 0};
}

double effective_samples(std::span<const SubbandRuns> subbands,
                         std::span<const SourceTest> halves) {
  const RunShares runs(subbands);
  const std::vector<WeightedDraw> draws = pooled_draws(subbands);
  double variance = 0;
  for (const SourceTest& is_in_half : halves) {
    const auto side = [&](const ModelSource& source) { return is_in_half(source) ? 1.0 : -1.0; };
    variance += variance_between_runs(subbands, runs, side) / static_cast<double>(halves.size());
  }
  double squared_weights = 0;
  for (const WeightedDraw& draw : draws) squared_weights += draw.weight * draw.weight;
  if (std::isnan(variance)) return not_known;
  // A run that outweighs all others agrees with itself, so the runs' own number is a bound too.
  constexpr double fewest_runs = 2;
  if (const double count = effective_runs(subbands); count < fewest_runs) return count;
  return 1 / std::max(variance, squared_weights);
}

std::vector<WeightedDraw> resampled(const SignalModel& model, std::span<const WeightedDraw> draws,
                                    std::size_t count, RandomStream& random) {
  std::vector<double> weights;
  for (const WeightedDraw& draw : draws) weights.push_back(draw.weight);
  std::vector<WeightedDraw> chosen;
  for (const std::size_t index : draw_indices(weights, count, random)) {
    ModelSource& source = chosen.emplace_back(draws[index]).source;
    chosen.back().weight = 1 / static_cast<double>(count);
    if (!model.has_twin_angles() || random.uniform() < 0.5) continue;
    source.psi_rad += pi / 2;
    source.phi0_rad = wrap_positive(source.phi0_rad + pi);
  }
  return chosen;
}

std::vector<ModelSource> sources_of(std::span<const WeightedDraw> draws) {
  std::vector<ModelSource> sources;
  sources.reserve(draws.size());
  for (const WeightedDraw& draw : draws) sources.push_back(draw.source);
  return sources;
}

}  // namespace cwswarm

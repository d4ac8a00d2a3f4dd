#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "cwswarm/candidate.hpp"
#include "model/binary_prior.hpp"

// From independent runs of the sampler to the Bayes factor and the posterior.
namespace cwswarm {

struct WeightedDraw {
  ModelSource source;  ///< with folded angles
  double weight = 0;
};

/// What one run finds in one subband.
struct SamplerRun {
  double log_bayes_factor = 0;      ///< of a source in this subband; B itself is unbiased
  double highest_value = 0;         ///< twice the highest log-likelihood ratio that it met
  std::vector<WeightedDraw> draws;  ///< whose weights add up to 1
  double moves_among_draws = 0;     ///< that each sample made from its first draw to its last

  // With a correlated background.
  double independent_log_bayes_factor = not_known;
  double background_spread = 0;  ///< the standard deviation of what it adds to the log-likelihoods

  // With draws of the noise, each of which has the same runs in every subband.
  std::optional<std::size_t> noise_draw;
  double log_noise_weight = 0;  ///< the weights have a mean of 1 in each subband
  double independent_log_noise_weight = 0;
};

struct SubbandRuns {
  LogRange band_hz;
  double prior_share = 1;
  std::vector<SamplerRun> runs;
};

/// With no runs yet.
std::vector<SubbandRuns> empty_subbands(const BinaryPrior& prior);

struct BayesFactor {
  double log = not_known;
  double error = not_known;  ///< of the log; it needs two runs in each subband
};

/// For a source in any of these subbands.
BayesFactor bayes_factor(std::span<const SubbandRuns> subbands);

/// The same runs without their draws, and with the Bayes factors for independent pulsars.
std::vector<SubbandRuns> for_independent_pulsars(std::span<const SubbandRuns> subbands);

/// How many equal noise draws would weigh as these do: the fewer of those that count with a source
/// and without one.
double effective_noise_draws(std::span<const SubbandRuns> subbands);

/// The draws of all runs, with weights that add up to 1. Those of no weight are left out.
std::vector<WeightedDraw> pooled_draws(std::span<const SubbandRuns> subbands);

using SourceNumber = std::function<double(const ModelSource&)>;

/// Under a prior that is `tilt` times the one that was sampled.
double tilted_quantile(std::span<const WeightedDraw> draws, const SourceNumber& value,
                       const SourceNumber& tilt, double probability);

struct QuantileEstimate {
  double value = not_known;
  double error = not_known;  ///< one standard deviation; it needs two runs in each subband
};

/// The tilted quantile of all runs' draws, and how well the runs agree on it.
QuantileEstimate quantile_of_runs(std::span<const SubbandRuns> subbands, const SourceNumber& value,
                                  const SourceNumber& tilt, double probability);

using SourceTest = std::function<bool(const ModelSource&)>;

/// How many independent samples would weigh these halves of the posterior as precisely as the runs
/// agree on them.
double effective_samples(std::span<const SubbandRuns> subbands, std::span<const SourceTest> halves);

/// `count` sources of equal weight, in random order, with psi from 0 to pi.
std::vector<ModelSource> equal_draws(const SignalModel& model, std::span<const WeightedDraw> draws,
                                     std::size_t count, RandomStream& random);

}  // namespace cwswarm

#include "posterior/evidence.hpp"

#include <gtest/gtest.h>

#include "posterior/annealing.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

BinaryPrior prior_for(Spectrum& data, const SignalModel& model, LogRange band_hz) {
  const SinusoidBasis basis = data.wideband().basis;
  return {.model = &model,
          .frequency_hz = band_hz,
          .span_s = basis.span_s,
          .highest_hz = basis.highest_hz};
}

TEST(Evidence, WeighsSubbandsByTheirPriorAndTakesTheErrorFromTheRuns) {
  const auto run = [](double factor) {
    return SamplerRun{.log_bayes_factor = 700 + std::log(factor)};
  };
  const std::vector<SubbandRuns> subbands{{{1, 2}, 0.25, {run(2), run(6)}},
                                          {{2, 3}, 0.75, {run(8), run(8)}}};
  EXPECT_NEAR(bayes_factor(subbands).log, 700 + std::log(7.0), 1e-12);
  EXPECT_NEAR(bayes_factor(subbands).error, 0.25 * 2 / 7, 1e-12);
  EXPECT_NEAR(bayes_factor(std::span(subbands).first(1)).log, 700 + std::log(4.0), 1e-12);
}

TEST(Evidence, GivesALimitTheErrorOfIndependentDraws) {
  constexpr std::size_t runs = 400;
  constexpr std::size_t draws = 2000;
  RandomStream random({}, Purpose::prior);
  SubbandRuns subband{{1, 2}, 1, std::vector<SamplerRun>(runs)};
  for (SamplerRun& run : subband.runs) {
    for (std::size_t n = 0; n < draws; ++n)
      run.draws.push_back({Source{.h0 = random.uniform()}, 1.0 / draws});
  }
  const auto strain_of = [](const Source& source) { return source.h0; };
  const QuantileEstimate limit = quantile_of_runs({&subband, 1}, strain_of, strain_of, 0.95);
  // Uniform draws, weighted to the density 2 h0.
  const double exact = std::sqrt(0.95);
  const double cube = std::pow(exact, 3);
  const double variance = 4.0 / 3 * (cube * 0.05 * 0.05 + (1 - cube) * 0.95 * 0.95);
  const double error = std::sqrt(variance / (runs * draws)) / (2 * exact);
  EXPECT_NEAR(limit.value, exact, 4 * error);
  // The error rests on the scatter of the runs, and on the draws that lie within it.
  const double doubt = std::sqrt(0.5 / runs + 1 / (2 * error * runs * draws));
  EXPECT_NEAR(limit.error, error, 4 * doubt * error);
}

TEST(BinaryPrior, LeavesOutBinariesThatMergeAndItsSubbandsHoldWhatItDraws) {
  const BinaryPrior prior{.frequency_hz = {1e-9, 2e-7},
                          .chirp_mass_msun = {2e9, 2e10},
                          .span_s = 5e8,
                          .highest_hz = 3.2e-7};
  const std::vector<SubbandRuns> subbands = empty_subbands(prior);
  EXPECT_EQ(subbands.front().band_hz.low, 1e-9);
  EXPECT_LT(subbands.back().band_hz.high, 2e-7);
  constexpr int draws = 4000;
  const std::size_t cut = 20;
  double expected = 0;
  for (std::size_t s = 0; s < cut; ++s) expected += subbands[s].prior_share;
  RandomStream random({}, Purpose::prior);
  double below = 0;
  for (int n = 0; n < draws; ++n) {
    Source source;
    prior.draw_into(source, random);
    ASSERT_GT(time_to_merger_s(source), prior.span_s);
    below += source.frequency_hz < subbands[cut].band_hz.low ? 1 : 0;
  }
  EXPECT_NEAR(below / draws, expected, 4 * std::sqrt(expected * (1 - expected) / draws));
}

TEST(BinaryPrior, HasThePlanck2018Distances) {
  // From astropy's Planck18.
  EXPECT_NEAR(luminosity_distance_mpc(0.1), 475.82, 0.1);
  EXPECT_NEAR(luminosity_distance_mpc(1), 6791.27, 3);
}

/// With binaries too faint to see, the likelihood ratio is 1, whatever the prior leaves out.
TEST(Annealing, GivesABayesFactorOfOneForAPriorThatTheDataCannotTest) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 5e-8, 7e-8);
  data->set_noise({});
  BinaryPrior prior = prior_for(*data, evolving_model(), {6e-8, 6.2e-8});
  prior.h0 = {1e-20, 1e-18};
  prior.chirp_mass_msun = {3e9, 3e10};
  ASSERT_LT(prior.kept_share(prior.frequency_hz), 0.5);
  Likelihood likelihood(*prior.model, *data);
  RandomStream random({}, Purpose::posterior);
  SubbandRuns subband{prior.frequency_hz};
  for (int n = 0; n < 16; ++n)
    subband.runs.push_back(run_sampler(
        likelihood, prior, {.band_hz = subband.band_hz, .power = 10, .samples = 128, .moves = 1},
        128, random));
  const BayesFactor found = bayes_factor({&subband, 1});
  EXPECT_LT(found.error, 0.05);
  EXPECT_NEAR(found.log, 0, 4 * found.error);
}

/// Over noise, the mean of B is 1. Only for faint binaries do a few hundred sets show it.
TEST(Annealing, HasAMeanBayesFactorOfOneInNoise) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 9e-9, 1.1e-8);
  BinaryPrior prior = prior_for(*data, steady_model(), {9.5e-9, 1.05e-8});
  prior.h0 = {1e-16, 3e-16};
  Likelihood likelihood(*prior.model, *data);
  constexpr std::uint64_t sets = 300;
  double sum = 0;
  double squares = 0;
  for (std::uint64_t n = 0; n < sets; ++n) {
    data->set_noise({.realization = n});
    likelihood.load(*data);
    RandomStream random({.realization = n}, Purpose::posterior);
    const double factor = std::exp(
        run_sampler(likelihood, prior,
                    {.band_hz = prior.frequency_hz, .power = 10, .samples = 128, .moves = 1}, 1,
                    random)
            .log_bayes_factor);
    sum += factor;
    squares += (factor - 1) * (factor - 1);
  }
  EXPECT_GT(squares / sets, 0.02);
  EXPECT_NEAR(sum / sets, 1, 4 * std::sqrt(squares) / sets);
}

}  // namespace
}  // namespace cwswarm

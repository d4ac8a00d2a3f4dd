#include <gtest/gtest.h>

#include "posterior/annealing.hpp"
#include "support/correlated_array.hpp"

namespace cwswarm {
namespace {

TEST(SubbandBackground, CompletesTheDenseCorrelatedLikelihoodOfASource) {
  const std::vector<TimedPulsar> timed = testing::correlated_pulsars();
  const auto data = testing::correlated_spectrum(timed);
  const testing::DenseArray independent(timed, false);
  const testing::DenseArray correlated(timed, true);
  ArrayProducts array(*data);
  WaveFit fit(array.wideband().basis, SinusoidBasis::margin);
  const double middle_s = array.span_s() / 2;
  for (const double mass_msun : {0.0, 4e9}) {
    const Source source{{1.3, 0.3}, 7.3e-9, 1e-13, 0.4, 0.7, 2.1, mass_msun};
    const Binary binary = binary_of(source, array.span_s());
    std::vector<PulsarSignal> signals;
    std::vector<TermPair> terms;
    for (const TimedPulsar& pulsar : timed) {
      const PulsarSignal& signal =
          signals.emplace_back(chirping(pulsar_signal(source, pulsar.pulsar), source));
      const Chirp earlier =
          chirp_of({.frequency_hz = signal.pulsar_term.frequency_hz, .chirp_mass_msun = mass_msun});
      terms.push_back({WaveTerm{signal.earth_term.amplitude_s, binary.chirp}.from(middle_s),
                       WaveTerm{signal.pulsar_term.amplitude_s, earlier}.from(middle_s)});
    }
    Eigen::VectorXd left = independent.residuals;
    for (Eigen::Index a = 0; a < left.size(); ++a)
      left[a] -= signals[independent.owners[a]].residual_s(independent.times_s[a]);
    const double expected = correlated.log_likelihood(left) - independent.log_likelihood(left);

    SubbandBackground subband(
        *data->background(), fit,
        mass_msun > 0 ? std::nullopt : std::optional(LogRange{6.5e-9, 8.5e-9}));
    double correction = 0;
    subband.corrections(terms, {&correction, 1});
    EXPECT_GT(std::abs(correction), 0.1);
    EXPECT_NEAR(correction + data->background()->log_likelihood_gain, expected, 1e-6) << mass_msun;
  }
}

TEST(BackgroundTempering, GivesTheBayesFactorOfPlainReweighting) {
  const auto data = testing::correlated_spectrum(testing::correlated_pulsars());
  const BinaryPrior prior{.model = &steady_model(),
                          .frequency_hz = {7e-9, 8e-9},
                          .h0 = {1e-13, 2e-13},
                          .span_s = testing::uneven_span_s,
                          .highest_hz = 3e-8};
  Likelihood likelihood(steady_model(), *data);
  const auto with_steps = [&](std::size_t steps) {
    std::vector<SubbandRuns> subbands{{prior.frequency_hz}};
    const Workload work{.band_hz = prior.frequency_hz,
                        .power = 20,
                        .samples = 256,
                        .moves = 2,
                        .background_steps = steps};
    for (std::uint64_t run = 0; run < 24; ++run) {
      RandomStream random({steps, 0, run}, Purpose::posterior);
      subbands[0].runs.push_back(
          run_sampler(likelihood, prior, work, 16, random, data->background()));
    }
    return std::pair{bayes_factor(subbands), bayes_factor(for_independent_pulsars(subbands))};
  };
  const auto [reweighted, independent] = with_steps(1);
  const BayesFactor tempered = with_steps(4).first;
  const double error = std::hypot(reweighted.error, tempered.error);
  EXPECT_NEAR(tempered.log, reweighted.log, 4 * error);
  EXPECT_GT(std::abs(tempered.log - independent.log), 4 * error);
}

}  // namespace
}  // namespace cwswarm

#include <gtest/gtest.h>

#include <algorithm>

#include "kernels/simd_target.hpp"
#include "likelihood/plain_likelihood.hpp"
#include "likelihood/point_likelihood.hpp"
#include "spectrum/dense_likelihood.hpp"
#include "support/correlated_array.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

/// The fast likelihood of one spectrum, around one source.
struct FastLikelihood {
  FastLikelihood(Spectrum& data, const Source& given)
      : likelihood(given.chirp_mass_msun > 0 ? evolving_model() : steady_model(), data),
        source(ModelSource(given)) {
    const double half_width_hz = std::min(0.1 * given.frequency_hz, 0.25 / data.reference_time_s());
    likelihood.enter({given.frequency_hz - half_width_hz / 2, given.frequency_hz + half_width_hz});
  }

  double log_ratio(const Tempering& tempering, std::span<double> per_pulsar = {}) {
    double value = 0;
    likelihood.evaluate({&source, 1}, tempering, {&value, 1}, per_pulsar);
    return value;
  }

  Likelihood likelihood;
  TrialSource source;
};

std::vector<PlainShare> plain_terms(const SignalModel& model, Spectrum& data,
                                    const Source& source) {
  WaveFit fit(data.wideband().basis, SinusoidBasis::margin);
  return plain_shares(model, data.wideband(), data.pulsars(), source, fit);
}

double plain_log_ratio(const SignalModel& model, Spectrum& data, const Source& source) {
  double sum = 0;
  for (const PlainShare& share : plain_terms(model, data, source)) sum += share.value / 2;
  return sum;
}

TEST(Likelihood, WithFreePhasesIsThePlainDefinitionOnEveryInstructionSet) {
  const auto data = testing::uneven_spectrum(testing::uneven_pulsars(), 1e-9, 6e-8);
  RandomStream random({.seed = 15}, Purpose::source);
  for (const auto& [frequency_hz, mass_msun] : {std::pair{1.5e-9, 0.0},
                                                {1e-8, 0.0},
                                                {3.1e-8, 0.0},
                                                {2e-9, 5e9},
                                                {1e-8, 1e7},
                                                {1.2e-8, 2e9},
                                                {5e-8, 4e9}}) {
    for (const double snr : {4.0, 30.0}) {
      data->set_observed();
      const Source source = testing::inject_chirp(
          *data, testing::random_binary(frequency_hz, mass_msun, random), snr, random);
      FastLikelihood fast(*data, source);
      const double plain =
          plain_log_ratio(mass_msun > 0 ? evolving_model() : steady_model(), *data, source);
      for (const std::string& target : available_simd_targets()) {
        use_simd_target(target);
        EXPECT_NEAR(fast.log_ratio({.extra_spread_rad = free_phases, .power = snr * snr}), plain,
                    0.05)
            << frequency_hz << " Hz, " << mass_msun << " Msun, S/N " << snr << ", " << target;
      }
    }
  }
  use_simd_target(available_simd_targets().front());
}

/// In the time domain, with each pulsar's phase following its distance.
struct DenseAverage {
  DenseAverage(const TimedPulsar& timed, const Source& source) {
    using testing::DenseLikelihood;
    std::vector<double> times_s = timed.times_s;
    for (double& time_s : times_s) time_s -= testing::uneven_start_s;
    const DenseLikelihood dense = testing::dense_astrometric(timed);
    const auto data = dense.whitened({timed.residuals_s.begin(), timed.residuals_s.end()});
    const DistancePrior prior(timed.pulsar);
    constexpr int nodes = 500;
    double sum = 0;
    for (int n = 0; n < nodes; ++n) {
      const double deviate = 12 * (n + 0.5) / nodes - 6;
      Pulsar placed = timed.pulsar;
      placed.distance_kpc = prior.distance_kpc(deviate);
      const std::vector<double> wave =
          chirping(pulsar_signal(source, placed), source).residuals_s(times_s);
      const auto signal = dense.whitened({wave.begin(), wave.end()});
      const double weight = std::exp(static_cast<double>(DenseLikelihood::dot(data, signal) -
                                                         DenseLikelihood::dot(signal, signal) / 2) -
                                     deviate * deviate / 2);
      sum += weight;
      mean_deviate += weight * deviate;
    }
    mean_deviate /= sum;
    log_ratio = std::log(sum * 12 / nodes / std::sqrt(two_pi));
  }

  double log_ratio = 0;
  double mean_deviate = 0;
};

TEST(Likelihood, UsesThePhasesThatDistancesFix) {
  for (const double mass_msun : {0.0, 1.5e9}) {
    const Source source{{1.3, 0.3}, 1.2e-8, 1.2e-14, 0.4, 0.7, 2.1, mass_msun};
    std::vector<TimedPulsar> pulsars = testing::uneven_pulsars();
    std::vector<DenseAverage> expected;
    double plain = 0;
    double error_kpc = 1e-5;
    for (TimedPulsar& timed : pulsars) {
      Pulsar& pulsar = timed.pulsar;
      pulsar.distance_kpc = pulsar.distance_kpc.value_or(0.7);
      pulsar.distance_error_kpc = error_kpc *= 1.7;
      Pulsar placed = pulsar;
      placed.distance_kpc = *pulsar.distance_kpc + error_kpc;
      const PulsarSignal signal = chirping(pulsar_signal(source, placed), source);
      for (std::size_t i = 0; i < timed.size(); ++i)
        timed.residuals_s[i] += signal.residual_s(timed.times_s[i] - testing::uneven_start_s);
      plain += expected.emplace_back(timed, source).log_ratio;
    }
    const auto data = testing::uneven_spectrum(pulsars, 8e-9, 2e-8);
    FastLikelihood fast(*data, source);
    const double power = 2 * plain;
    EXPECT_NEAR(fast.log_ratio({.power = power}), plain, 0.05);
    const ModelSource point = source;
    const std::vector<double> terms =
        PointLikelihood(mass_msun > 0 ? evolving_model() : steady_model(), *data)
            .evaluate({&point, 1}, true);
    WaveFit fit(data->wideband().basis, SinusoidBasis::margin);
    const std::vector<PlainShare> shares = plain_shares(evolving_model(), data->wideband(),
                                                        data->pulsars(), source, fit, Phases::tied);
    for (std::size_t j = 0; j < terms.size(); ++j) {
      EXPECT_NEAR(terms[j], expected[j].log_ratio, 0.02);
      EXPECT_NEAR(shares[j].value / 2, expected[j].log_ratio, 0.02);
    }
    EXPECT_GT(std::abs(fast.log_ratio({.extra_spread_rad = free_phases, .power = power}) - plain),
              1);

    constexpr int draws = 400;
    RandomStream random({}, Purpose::posterior);
    std::vector<double> means_kpc(pulsars.size());
    for (int n = 0; n < draws; ++n) {
      const std::vector<double> drawn =
          fast.likelihood.draw_distances_kpc(fast.source, power, random);
      for (std::size_t j = 0; j < drawn.size(); ++j) means_kpc[j] += drawn[j] / draws;
    }
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      const DistancePrior prior(pulsars[j].pulsar);
      EXPECT_NEAR((means_kpc[j] / prior.centre_kpc - 1) / prior.width, expected[j].mean_deviate,
                  4 / std::sqrt(draws));
    }
  }
}

TEST(Likelihood, AsSearchedIsThePlainDefinitionOnEveryInstructionSet) {
  const auto data = testing::uneven_spectrum(testing::uneven_pulsars(), 2e-9, 3e-8);
  RandomStream random({.seed = 17}, Purpose::source);
  const double frequency_hz = data->grid().frequency_hz(100);
  const Source source =
      testing::inject_chirp(*data, testing::random_binary(frequency_hz, 0, random), 15, random);
  const TrialSource trial = ModelSource(source);
  for (const SignalModel* model : {&steady_model(), &earth_term_model()}) {
    Likelihood likelihood(*model, *data, Likelihood::Detail::as_searched);
    likelihood.enter({0.95 * frequency_hz, 1.1 * frequency_hz});
    for (const std::string& target : available_simd_targets()) {
      use_simd_target(target);
      double value = 0;
      likelihood.evaluate({&trial, 1}, {}, {&value, 1});
      EXPECT_NEAR(value, plain_log_ratio(*model, *data, source), 0.05) << model->name << target;
    }
  }
  use_simd_target(available_simd_targets().front());
}

TEST(Likelihood, AsSearchedFollowsALoudSourceBetweenTheSearchedFrequencies) {
  const auto data = testing::uneven_spectrum(testing::uneven_pulsars(), 2e-9, 3e-8);
  RandomStream random({.seed = 19}, Purpose::source);
  const double frequency_hz = data->grid().frequency_hz(30) + 0.45 * data->grid().step_hz;
  const Source source =
      testing::inject_chirp(*data, testing::random_binary(frequency_hz, 0, random), 3000, random);
  const TrialSource trial = ModelSource(source);
  Likelihood likelihood(steady_model(), *data, Likelihood::Detail::as_searched);
  likelihood.enter({0.9 * frequency_hz, 1.1 * frequency_hz});
  double value = 0;
  likelihood.evaluate({&trial, 1}, {}, {&value, 1});
  // A part of a bin is 1 / 1900 of 1 / span here, and half of that loses at most 1 from ln L.
  // The noise adds to it, by a standard deviation of at most 1.5.
  EXPECT_NEAR(value, plain_log_ratio(steady_model(), *data, source), 5);
  Source on_grid = source;
  on_grid.frequency_hz = data->grid().frequency_hz(30);
  EXPECT_GT(value - plain_log_ratio(steady_model(), *data, on_grid), 100);
}

TEST(Likelihood, HasNoSourceLeftOnceItsFitIsSubtracted) {
  const auto data = testing::uneven_spectrum(testing::uneven_pulsars(), 2e-9, 3e-8);
  RandomStream random({.seed = 16}, Purpose::source);
  for (const double mass_msun : {0.0, 3e9}) {
    constexpr double snr = 60;
    data->set_zero();
    Source source = testing::inject_chirp(*data, testing::random_binary(1.6e-8, mass_msun, random),
                                          snr, random);
    const std::vector<TermChoice> medians(data->pulsars().size(), {0.5, 0.5});
    FastLikelihood fast(*data, source);
    const Tempering tempering{.extra_spread_rad = free_phases, .power = snr * snr};
    EXPECT_GT(fast.log_ratio(tempering), snr * snr / 4);
    const std::vector<TermPair> fit =
        fast.likelihood.choose_terms({&fast.source, 1}, snr * snr, medians);
    fast.likelihood.subtract(fit);

    // The same signals, taken out of the spectrum in the time domain.
    std::vector<PulsarSignal> signals;
    for (const TermPair& pair : fit) {
      const auto series = [&pair](std::span<const double> times_s) {
        std::vector<double> values;
        for (const double time_s : times_s) {
          const double from_middle_s = time_s - testing::uneven_span_s / 2;
          values.push_back(-(pair.earth.from(from_middle_s).amplitude_s +
                             pair.pulsar.from(from_middle_s).amplitude_s)
                                .real());
        }
        return values;
      };
      signals.push_back({.series = series});
    }
    data->add_signals(signals);
    // The median of a term's posterior lies within about one standard deviation of the truth.
    EXPECT_LT(std::ranges::max(data->power()), 2.0 * static_cast<double>(signals.size()));
    source.h0 /= 5;
    fast.source = ModelSource(source);
    EXPECT_NEAR(fast.log_ratio(tempering), plain_log_ratio(evolving_model(), *data, source), 0.05);
  }
}

TEST(Likelihood, UnderOnePulsarsNewNoiseIsThatOfDataPreparedWithIt) {
  const std::vector<TimedPulsar> timed = testing::correlated_pulsars();
  const auto data = testing::correlated_spectrum(timed);
  std::vector<TimedPulsar> changed = timed;
  changed[1].power_laws[1].log10_amplitude = -13;
  changed[1].power_laws[1].gamma = 2.5;
  const auto anew = testing::correlated_spectrum(changed);
  const testing::DenseArray before(timed, false);
  const testing::DenseArray after(changed, false);
  const std::array<PowerLawShape, 2> old_shapes{{{-14.2, 4.3}, {-13.8, 13.0 / 3}}};
  const std::array<PowerLawShape, 2> new_shapes{{{-13, 2.5}, old_shapes[1]}};
  const Tempering tempering{.extra_spread_rad = free_phases, .power = 2000};
  for (const double mass_msun : {0.0, 3e9}) {
    Source source{{2.3, -0.3}, 7.3e-9, 6e-14, 0.4, 0.7, 2.1, mass_msun};
    FastLikelihood fast(*data, source);
    const double first = fast.log_ratio(tempering);
    const double old_level = fast.likelihood.set_noise(1, old_shapes);
    EXPECT_NEAR(fast.log_ratio(tempering), first, 1e-3);
    EXPECT_NEAR(fast.likelihood.set_noise(1, new_shapes) - old_level,
                after.log_likelihood(after.residuals) - before.log_likelihood(before.residuals),
                1e-6);
    EXPECT_GT(std::abs(fast.log_ratio(tempering) - first), 0.3);
    EXPECT_NEAR(fast.log_ratio(tempering), plain_log_ratio(evolving_model(), *anew, source), 0.02);

    source.frequency_hz = 1.9e-8;
    fast.source = ModelSource(source);
    fast.likelihood.enter({1.8e-8, 2e-8});
    EXPECT_NEAR(fast.log_ratio(tempering), plain_log_ratio(evolving_model(), *anew, source), 0.02);

    // Taking a signal out gives the dense likelihood of what is left.
    const WaveTerm tone{{4e-7, -3e-7}, {9e-9}};
    std::vector<TermPair> signal(timed.size(), {{0, tone.chirp}, {0, tone.chirp}});
    signal[1].earth = tone.from(testing::uneven_span_s / 2);
    fast.likelihood.subtract(signal);
    Eigen::VectorXd left = after.residuals;
    for (Eigen::Index a = 0; a < left.size(); ++a)
      left[a] -= after.owners[a] == 1 ? tone.from(after.times_s[a]).amplitude_s.real() : 0;
    EXPECT_NEAR(fast.likelihood.set_noise(1, new_shapes) - old_level,
                after.log_likelihood(left) - before.log_likelihood(before.residuals), 1e-4);

    fast.likelihood.load(*data);
    fast.likelihood.enter({1.8e-8, 2e-8});
    EXPECT_NEAR(fast.log_ratio(tempering), plain_log_ratio(evolving_model(), *data, source), 0.02);
  }
}

TEST(Likelihood, OfAModelWithoutATunedKernelChoosesTheTermsThatATunedOneDoes) {
  const auto data = testing::uneven_spectrum(testing::uneven_pulsars(), 2e-9, 3e-8);
  RandomStream random({.seed = 18}, Purpose::source);
  data->set_zero();
  const Source source =
      testing::inject_chirp(*data, testing::random_binary(1.6e-8, 0, random), 100, random);
  SignalModel untuned = steady_model();
  untuned.kernel = TunedKernel::none;
  Likelihood plain(untuned, *data);
  plain.enter({1.5e-8, 1.7e-8});
  FastLikelihood fast(*data, source);
  const std::vector<TermChoice> medians(plain.pulsars(), {0.5, 0.5});
  const auto expected = fast.likelihood.choose_terms({&fast.source, 1}, 1e4, medians);
  const auto found = plain.choose_terms({&fast.source, 1}, 1e4, medians);
  for (std::size_t j = 0; j < found.size(); ++j) {
    // In units of the noise, by which the nodes of the two lie about one apart.
    const std::complex<double> gap_s = found[j].pulsar.amplitude_s - expected[j].pulsar.amplitude_s;
    EXPECT_LT(data->snr(j, {.earth_term = {source.frequency_hz, gap_s}}), 1.5);
    EXPECT_LT(std::abs(found[j].earth.amplitude_s / expected[j].earth.amplitude_s - 1.0), 1e-9);
  }
}

TEST(PointLikelihood, AveragesTheDenseCorrelatedLikelihoodOverThePhases) {
  const std::vector<TimedPulsar> timed = testing::correlated_pulsars();
  const auto data = testing::correlated_spectrum(timed);
  const testing::DenseArray dense(timed, true);
  const ModelSource source = Source{{2.3, -0.3}, 7.3e-9, 4e-14, 0.4, 0.7, 2.1};
  // The signal is linear in 1, and in the cosine and the sine of each pulsar's phase.
  Eigen::MatrixXd parts = Eigen::MatrixXd::Zero(dense.residuals.size(), 7);
  for (Eigen::Index a = 0; a < parts.rows(); ++a) {
    const auto j = static_cast<Eigen::Index>(dense.owners[a]);
    const auto at = [&](double phase_rad) {
      return pulsar_signal(source, timed[j].pulsar, phase_rad).residual_s(dense.times_s[a]);
    };
    parts(a, 0) = (at(0) + at(pi)) / 2;
    parts(a, 1 + 2 * j) = at(0) - parts(a, 0);
    parts(a, 2 + 2 * j) = at(pi / 2) - parts(a, 0);
  }
  Eigen::MatrixXd weighted = parts;
  for (Eigen::Index k = 0; k < 7; ++k) weighted.col(k) = dense.weighted(parts.col(k));
  const Eigen::MatrixXd metric = parts.transpose() * weighted;
  const Eigen::VectorXd overlap = weighted.transpose() * dense.residuals;
  constexpr int steps = 24;
  double sum = 0;
  Eigen::VectorXd factors = Eigen::VectorXd::Ones(7);
  for (int n = 0; n < steps * steps * steps; ++n) {
    for (int j = 0, rest = n; j < 3; ++j, rest /= steps)
      factors.segment<2>(1 + 2 * j) << std::cos(two_pi * rest / steps),
          std::sin(two_pi * rest / steps);
    sum += std::exp(factors.dot(overlap - metric * factors / 2)) / (steps * steps * steps);
  }
  PointLikelihood likelihood(steady_model(), *data);
  const std::vector<double> independent = likelihood.evaluate({&source, 1}, true);
  EXPECT_NEAR(likelihood.evaluate({&source, 1}, false).front(), std::log(sum), 0.02);
  EXPECT_GT(std::abs(independent[0] + independent[1] + independent[2] - std::log(sum)), 0.1);
}

}  // namespace
}  // namespace cwswarm

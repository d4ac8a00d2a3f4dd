#include <gtest/gtest.h>

#include <algorithm>

#include "kernels/simd_target.hpp"
#include "likelihood/evolving_likelihood.hpp"
#include "posterior/binary_likelihood.hpp"
#include "spectrum/dense_likelihood.hpp"
#include "support/uneven_array.hpp"

namespace cwswarm {
namespace {

/// The fast likelihood of one spectrum, around one source.
struct FastLikelihood {
  FastLikelihood(Spectrum& data, const Source& source)
      : array(data), fit(array.wideband().basis, SinusoidBasis::margin) {
    array.load(data);
    const double half_width_hz = std::min(0.1 * source.frequency_hz, 0.5 / array.span_s());
    subband.emplace(
        array, fit,
        LogRange{source.frequency_hz - half_width_hz / 2, source.frequency_hz + half_width_hz});
    likelihood =
        source.chirp_mass_msun > 0 ? make_chirp_likelihood(array) : make_steady_likelihood(array);
    likelihood->enter(*subband);
    binary = binary_of(source, array.span_s());
  }

  double log_ratio(const Tempering& tempering) {
    double value = 0;
    likelihood->log_ratios({&binary, 1}, tempering, {&value, 1});
    return value;
  }

  ArrayProducts array;
  WaveFit fit;
  std::optional<SubbandProducts> subband;
  std::unique_ptr<BinaryLikelihood> likelihood;
  Binary binary;
};

TEST(BinaryLikelihood, WithFreePhasesIsThePlainDefinitionOnEveryInstructionSet) {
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
      double plain = 0;
      for (const EvolvingShare& share :
           evolving_shares(data->wideband(), data->pulsars(), source, fast.fit)) {
        plain += share.value / 2;
      }
      for (const std::string& target : available_simd_targets()) {
        use_simd_target(target);
        EXPECT_NEAR(fast.log_ratio({.blur_rad = free_phases, .power = snr * snr}), plain, 0.05)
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

TEST(BinaryLikelihood, UsesThePhasesThatDistancesFix) {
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
    EXPECT_GT(std::abs(fast.log_ratio({.blur_rad = free_phases, .power = power}) - plain), 1);

    constexpr int draws = 400;
    RandomStream random({}, Purpose::posterior);
    std::vector<double> means_kpc(pulsars.size());
    for (int n = 0; n < draws; ++n) {
      const std::vector<double> drawn =
          fast.likelihood->draw_distances_kpc(fast.binary, power, random);
      for (std::size_t j = 0; j < drawn.size(); ++j) means_kpc[j] += drawn[j] / draws;
    }
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      const DistancePrior prior(pulsars[j].pulsar);
      EXPECT_NEAR((means_kpc[j] / prior.centre_kpc - 1) / prior.width, expected[j].mean_deviate,
                  4 / std::sqrt(draws));
    }
  }
}

}  // namespace
}  // namespace cwswarm

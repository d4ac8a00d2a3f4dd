#include "likelihood/coherent.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "likelihood/pulsar_phase.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

using testing::ipta12;

struct Trial {
  std::vector<Pulsar> pulsars = ipta12();
  std::vector<Projection> slice;
  std::vector<double> phases_rad;
  SkyPosition position;

  Trial(std::uint64_t seed, double axis_ratio) {
    RandomStream random({.seed = seed}, Purpose::source);
    position = random.isotropic_position();
    for (std::size_t j = 0; j < pulsars.size(); ++j) {
      slice.push_back(testing::random_projection(random, axis_ratio));
      phases_rad.push_back(random.uniform(0, two_pi));
    }
  }

  [[nodiscard]] std::vector<AntennaPattern> patterns() const {
    return antenna_patterns(pulsars, position);
  }
  [[nodiscard]] CoherentFit full() const { return full_fit(slice, patterns(), phases_rad); }
  [[nodiscard]] CoherentFit earth() const { return earth_fit(slice, patterns()); }
};

double sum_of_squares(const std::vector<double>& values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

std::unique_ptr<ArraySpectrum> at_virgos_frequency() {
  return make_dft_spectrum(ipta12(), {}, single_frequency_grid(1e-8));
}

// Values from an independent implementation.
TEST(Coherent, VirgoHasTheReferenceValuesAtItsTrueParameters) {
  const auto spectrum = at_virgos_frequency();
  const std::vector<double> phases_rad = testing::inject(*spectrum, testing::virgo_with(1e-14));
  const std::vector<Projection> slice = slice_at(*spectrum, 0);
  const auto patterns = antenna_patterns(ipta12(), virgo_source().position);
  EXPECT_NEAR(full_fit(slice, patterns, phases_rad).value, 5554.773, 0.5e-3);
  EXPECT_NEAR(earth_fit(slice, patterns).value, 3906.019, 0.5e-3);
  EXPECT_NEAR(incoherent_power(slice), 5557.631, 0.5e-3);
}

// d^H F (F^H F)^-1 F^H d, with the paper's complex F and a 2x2 inverse by hand.
TEST(Coherent, EqualsThePapersComplexProjectionForRoundMetrics) {
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    const Trial trial(seed, 1);
    std::complex<double> plus;
    std::complex<double> cross;
    double plus_plus = 0;
    double plus_cross = 0;
    double cross_cross = 0;
    for (std::size_t j = 0; j < trial.slice.size(); ++j) {
      const std::complex<double> factor =
          trial.slice[j].metric.whiten(1.0 - std::polar(1.0, -trial.phases_rad[j]));
      const AntennaPattern f = trial.patterns()[j];
      plus += f.plus * std::conj(factor) * trial.slice[j].whitened;
      cross += f.cross * std::conj(factor) * trial.slice[j].whitened;
      plus_plus += std::norm(factor) * f.plus * f.plus;
      plus_cross += std::norm(factor) * f.plus * f.cross;
      cross_cross += std::norm(factor) * f.cross * f.cross;
    }
    const double determinant = plus_plus * cross_cross - plus_cross * plus_cross;
    const std::complex<double> a_plus = (cross_cross * plus - plus_cross * cross) / determinant;
    const std::complex<double> a_cross = (plus_plus * cross - plus_cross * plus) / determinant;
    const CoherentFit fit = trial.full();
    EXPECT_NEAR(fit.value, (std::conj(plus) * a_plus + std::conj(cross) * a_cross).real(), 1e-10);
    EXPECT_LT(std::abs(fit.amplitudes.plus / a_plus - 1.0), 1e-9);
    EXPECT_LT(std::abs(fit.amplitudes.cross / a_cross - 1.0), 1e-9);
  }
}

TEST(Coherent, StreamsAndSharesAccountForAllThePower) {
  for (const double axis_ratio : {1.0, 0.1}) {
    const Trial trial(1, axis_ratio);
    const Streams streams = svd_streams(trial.slice, trial.patterns(), trial.phases_rad);
    const CoherentFit fit = trial.full();
    EXPECT_EQ(streams.signal.size(), 4);
    EXPECT_EQ(streams.null.size(), 20);
    EXPECT_EQ(fit.null_degrees_of_freedom, 20);
    EXPECT_NEAR(sum_of_squares(streams.signal), fit.value, 1e-11);
    EXPECT_NEAR(sum_of_squares(streams.null), fit.null_chi_square, 1e-11);
    EXPECT_NEAR(fit.value + fit.null_chi_square, incoherent_power(trial.slice), 1e-11);
    EXPECT_NEAR(std::accumulate(fit.pulsar_shares.begin(), fit.pulsar_shares.end(), 0.0), fit.value,
                1e-11);
  }
}

TEST(Coherent, PulsarsInOneDirectionGiveTwoStreams) {
  Trial trial(2, 1);
  for (Pulsar& pulsar : trial.pulsars) pulsar.position = {1, 0.5};
  EXPECT_EQ(trial.full().null_degrees_of_freedom, 22);
  EXPECT_LT(trial.full().value, incoherent_power(trial.slice));
}

TEST(Coherent, IsChiSquareWithFourDegreesOfFreedomInNoiseAndShiftedByTheSignal) {
  constexpr int count = 4000;
  const auto spectrum = at_virgos_frequency();
  const Source source = testing::virgo_with(1.33390e-14 * 8 / 100);
  const auto patterns = antenna_patterns(ipta12(), source.position);
  const std::vector<double> phases_rad = testing::inject(*spectrum, source);
  std::vector<double> in_noise;
  double mean_with_signal = 0;
  for (std::uint64_t realization = 0; realization < count; ++realization) {
    spectrum->set_noise({.seed = 3, .realization = realization});
    in_noise.push_back(full_fit(slice_at(*spectrum, 0), patterns, phases_rad).value);
    testing::inject(*spectrum, source);
    mean_with_signal += full_fit(slice_at(*spectrum, 0), patterns, phases_rad).value / count;
  }
  std::sort(in_noise.begin(), in_noise.end());
  double kolmogorov = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double below = 1 - (1 + in_noise[i] / 2) * std::exp(-in_noise[i] / 2);
    kolmogorov = std::max(kolmogorov, std::abs(below - (static_cast<double>(i) + 0.5) / count));
  }
  EXPECT_LT(kolmogorov, 1.95 / std::sqrt(count));  // exceeded by chance once in a thousand

  // Eq. 24. The transform leaks 5554.773 / 5620.225 of this signal's squared S/N.
  const double snr_squared = 64 * 5554.773 / 5620.225;
  EXPECT_NEAR(mean_with_signal, 4 + snr_squared, 4 * std::sqrt((8 + 4 * snr_squared) / count));
}

TEST(Coherent, RotatingTheSkyChangesNothing) {
  const SkyFrame axes = sky_frame({2.1, -0.4});
  const auto rotated = [&](SkyPosition position) {
    const Vector3 v = unit_vector(position);
    return sky_position({dot(v, axes.east), dot(v, axes.north), dot(v, axes.direction)});
  };
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Trial trial(seed, seed % 2 == 0 ? 1 : 0.2);
    Trial turned = trial;
    turned.position = rotated(trial.position);
    for (Pulsar& pulsar : turned.pulsars) pulsar.position = rotated(pulsar.position);
    EXPECT_NEAR(turned.full().value, trial.full().value, 1e-10);
    EXPECT_NEAR(turned.earth().value, trial.earth().value, 1e-10);
  }
}

TEST(Coherent, ReorderingThePulsarsChangesNothing) {
  const Trial trial(4, 0.5);
  Trial reversed = trial;
  std::reverse(reversed.pulsars.begin(), reversed.pulsars.end());
  std::reverse(reversed.slice.begin(), reversed.slice.end());
  std::reverse(reversed.phases_rad.begin(), reversed.phases_rad.end());
  EXPECT_NEAR(reversed.full().value, trial.full().value, 1e-11);
  EXPECT_NEAR(reversed.earth().value, trial.earth().value, 1e-11);
}

TEST(Coherent, RescalingDataAndNoiseTogetherChangesNothing) {
  const Trial trial(5, 1);
  std::vector<double> values;
  for (const double scale : {1.0, 1e-6, 1e9}) {
    std::vector<Pulsar> pulsars = ipta12();
    std::vector<std::vector<double>> residuals_s;
    for (Pulsar& pulsar : pulsars) {
      pulsar.rms_s = scale * pulsar.rms_s.value();
      residuals_s.push_back(white_noise_s({.seed = 5}, residuals_s.size(), *pulsar.rms_s, 392));
    }
    const auto spectrum = make_dft_spectrum(pulsars, {}, single_frequency_grid(1e-8), residuals_s);
    values.push_back(full_fit(slice_at(*spectrum, 0), trial.patterns(), trial.phases_rad).value);
    EXPECT_NEAR(values.back(), values.front(), 1e-11);
  }
}

// Fitting the amplitudes and the phases in turn climbs to a point where both are at their best.
// There the maximum over the phases in closed form must be the SVD's value.
TEST(Coherent, ReducedStatisticEqualsTheSvds) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    Trial trial(seed, seed % 2 == 0 ? 1 : 0.3);
    const auto patterns = trial.patterns();
    const Amplitudes wave = amplitudes_of(testing::virgo_with(5e-14));
    for (std::size_t j = 0; j < patterns.size(); ++j) {
      trial.slice[j].whitened += trial.slice[j].metric.whiten(
          earth_term(patterns[j], wave) * (1.0 - std::polar(1.0, -trial.phases_rad[j])));
    }
    CoherentFit fit = trial.full();
    double reduced = 0;
    for (int isotropic = 0; isotropic < 20000 && std::abs(fit.value - reduced) > 1e-9;
         ++isotropic) {
      reduced = incoherent_power(trial.slice);
      for (std::size_t j = 0; j < patterns.size(); ++j) {
        const PhaseFit best = best_phase(trial.slice[j], earth_term(patterns[j], fit.amplitudes));
        trial.phases_rad[j] = best.phase_rad;
        reduced -= best.chi_square;
      }
      ASSERT_GE(reduced, fit.value - 1e-8);
      fit = full_fit(trial.slice, patterns, trial.phases_rad);
      ASSERT_GE(fit.value, reduced - 1e-8);
    }
    EXPECT_NEAR(fit.value, reduced, 1e-8);
  }
}

}  // namespace
}  // namespace cwswarm

#include "noise_fit/noise_table.hpp"

#include <gtest/gtest.h>

#include "support/correlated_array.hpp"

namespace cwswarm {
namespace {

/// Its red noise is law 1 and its common process law 2.
TimedPulsar red_pulsar(std::size_t red_components) {
  TimedPulsar pulsar = testing::correlated_pulsars().front();
  pulsar.power_laws[1].components = red_components;
  pulsar.power_laws[2].components = 6;
  for (std::size_t i = 0; i < pulsar.size(); ++i)
    pulsar.residuals_s[i] += 1e-6 * std::sin(2e-8 * pulsar.times_s[i]);
  return pulsar;
}

PulsarFit fit_of(const TimedPulsar& pulsar) {
  return {pulsar, TimingModel::quadratic,
          node_lattice(single_frequency_grid(3e-9), pulsar.first_time_s(), pulsar.last_time_s())};
}

ReducedPulsar reduced(const TimedPulsar& pulsar) {
  return fit_of(pulsar).reduced(std::array<std::size_t, 2>{1, 2});
}

double plain_log_likelihood(TimedPulsar pulsar, PowerLawShape red, PowerLawShape common) {
  for (const auto& [law, shape] : {std::pair{1, red}, {2, common}}) {
    pulsar.power_laws[law].log10_amplitude = shape.log10_amplitude;
    pulsar.power_laws[law].gamma = shape.gamma;
  }
  return fit_of(pulsar).log_likelihood();
}

NoiseGrid small_grid() {
  return {.has_red_noise = true,
          .common_components = 6,
          .indices = {{13.0 / 3, -11}, {2, -11}},
          .log10_common = {-16, -14.5, -13}};
}

/// The largest error of the table, over some cells within 12 of the best.
double largest_error(const TimedPulsar& pulsar) {
  const NoiseGrid grid = small_grid();
  const ReducedPulsar sums = reduced(pulsar);
  const NoiseTable table(sums, grid);
  const double offset =
      plain_log_likelihood(pulsar, least_red_noise, least_red_noise) + sums.gram.back() / 2;
  double largest = 0;
  for (std::size_t index = 0; index < 2; ++index) {
    const CellLikelihoods found = table.log_likelihoods(LawProducts::of(sums), index);
    for (Eigen::Index c = 0; c < found.values.cols(); c += 5) {
      const Eigen::Index a = c % 3;
      if (found.values(a, c) < found.values.row(a).maxCoeff() - 12) continue;
      const double plain = plain_log_likelihood(pulsar, table.cells()[found.cells[c]].shape,
                                                {grid.log10_common[a], grid.indices[index].gamma});
      largest = std::max(largest, std::abs(found.values(a, c) + offset - plain));
    }
  }
  return largest;
}

// Each mode that a cell leaves out may change the log-likelihood by about 0.003.
TEST(NoiseTable, EachCellHasTheWholeLikelihood) { EXPECT_LT(largest_error(red_pulsar(10)), 0.03); }

TEST(NoiseTable, ALongLawIsNearlyRight) { EXPECT_LT(largest_error(red_pulsar(60)), 1.0); }

TEST(NoiseTable, ItsMarginalsAreThoseOfAFineEvenGridSlow) {
  const TimedPulsar pulsar = red_pulsar(10);
  const NoiseGrid grid = small_grid();
  const ReducedPulsar sums = reduced(pulsar);
  const Eigen::ArrayXd marginals =
      NoiseTable(sums, grid).log_likelihoods(LawProducts::of(sums), 0).log_marginals;
  const double offset =
      plain_log_likelihood(pulsar, least_red_noise, least_red_noise) + sums.gram.back() / 2;
  constexpr int amplitudes = 60;
  constexpr int slopes = 14;
  for (Eigen::Index n = 0; n < marginals.size(); ++n) {
    double mean = 0;
    for (int a = 0; a < amplitudes; ++a) {
      for (int g = 0; g < slopes; ++g) {
        const PowerLawShape red{-20 + 9 * (a + 0.5) / amplitudes, 7 * (g + 0.5) / slopes};
        mean += std::exp(plain_log_likelihood(pulsar, red, {grid.log10_common[n], 13.0 / 3}) -
                         offset - marginals[n]);
      }
    }
    EXPECT_NEAR(mean / (amplitudes * slopes), 1, 0.02);
  }
}

TEST(NoiseTable, TheLoadingsGiveTheSameLikelihoodAtAnyAmplitude) {
  const TimedPulsar pulsar = red_pulsar(10);
  const ReducedPulsar sums = reduced(pulsar);
  const NoiseTable table(sums, small_grid());
  const LawProducts data = LawProducts::of(sums);
  const std::size_t cell = table.log_likelihoods(data, 1).cells.back();
  const CellLoadings taken = table.loadings(cell, 1, table.project(data.on_laws));
  const double variance = CellLoadings::variance_of(-13.37);
  const double chi_square =
      taken.products(Eigen::MatrixXd::Constant(1, 1, data.chi_square), variance)(0, 0);
  const double log_determinant = taken.log_determinant + (1 + variance * taken.powers).log().sum();
  EXPECT_NEAR((data.chi_square - chi_square - log_determinant) / 2,
              plain_log_likelihood(pulsar, table.cells()[cell].shape, {-13.37, 2}) -
                  plain_log_likelihood(pulsar, least_red_noise, least_red_noise),
              1e-4);
}

TEST(NoiseTable, AnUnknownScaleIsIntegratedOut) {
  const ReducedPulsar sums = reduced(red_pulsar(10));
  const NoiseTable table(sums, small_grid());
  constexpr double freedom = 40;
  const LawProducts data = LawProducts::of(sums);
  const Eigen::ArrayXd closed =
      table.log_likelihoods(LawProducts::of(sums, freedom), 0).log_marginals;
  Eigen::ArrayXXd terms(closed.size(), 60);
  for (Eigen::Index n = 0; n < terms.cols(); ++n) {
    const double log_scale = 0.06 * static_cast<double>(n) - 1.2;
    const double factor = std::exp(-log_scale);
    const LawProducts scaled{factor * data.on_laws, factor * factor * data.chi_square};
    terms.col(n) = table.log_likelihoods(scaled, 0).log_marginals - freedom * log_scale;
  }
  const Eigen::ArrayXd differences = log_sums(terms) - closed;
  EXPECT_LT(differences.maxCoeff() - differences.minCoeff(), 1e-3);
}

}  // namespace
}  // namespace cwswarm

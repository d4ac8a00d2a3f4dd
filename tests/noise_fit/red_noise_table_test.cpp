#include "noise_fit/red_noise_table.hpp"

#include <gtest/gtest.h>

#include "noise_fit/amplitude_posterior.hpp"
#include "support/correlated_array.hpp"

namespace cwswarm {
namespace {

TEST(RedNoiseTable, ItsMarginalsAreThoseOfTheWholeLikelihood) {
  TimedPulsar pulsar = testing::correlated_pulsars().front();
  pulsar.power_laws.back().components = 6;
  for (std::size_t i = 0; i < pulsar.size(); ++i)
    pulsar.residuals_s[i] += 1e-6 * std::sin(2e-8 * pulsar.times_s[i]);
  const NodeLattice lattice =
      node_lattice(single_frequency_grid(3e-9), pulsar.first_time_s(), pulsar.last_time_s());
  const NoiseFitGrid grid{true, {-16, -14.5, -13}, 13.0 / 3};
  const RedNoiseTable table(
      PulsarFit(pulsar, TimingModel::quadratic, lattice).reduced(std::array<std::size_t, 2>{1, 2}),
      grid);

  // On a grid of its own, with every likelihood computed from the arrival times.
  constexpr int amplitudes = 60;
  constexpr int slopes = 14;
  std::vector<double> plain;
  double mean_gamma = 0;
  for (const double log10_common : grid.log10_common) {
    pulsar.power_laws[2].log10_amplitude = log10_common;
    double sum = 0;
    for (int a = 0; a < amplitudes; ++a) {
      for (int g = 0; g < slopes; ++g) {
        pulsar.power_laws[1].log10_amplitude = -20 + 9 * (a + 0.5) / amplitudes;
        pulsar.power_laws[1].gamma = 7 * (g + 0.5) / slopes;
        const double value =
            std::exp(PulsarFit(pulsar, TimingModel::quadratic, lattice).log_likelihood());
        sum += value;
        if (plain.empty()) mean_gamma += value * pulsar.power_laws[1].gamma;
      }
    }
    if (plain.empty()) mean_gamma /= sum;
    plain.push_back(std::log(sum));
  }
  for (std::size_t n = 1; n < plain.size(); ++n)
    EXPECT_NEAR(table.log_marginals()[n] - table.log_marginals()[0], plain[n] - plain[0], 0.02);

  constexpr int draws = 200;
  double drawn = 0;
  for (int n = 0; n < draws; ++n) drawn += table.draw(0, (n + 0.5) / draws).gamma / draws;
  EXPECT_NEAR(drawn, mean_gamma, 0.05);
}

TEST(AmplitudePosterior, ResolvesAGaussianThatIsNarrowerThanItsNodes) {
  constexpr double centre = -14.611;
  constexpr double width = 0.01;
  std::vector<double> values = AmplitudePosterior::nodes();
  for (double& value : values) value = -std::pow((value - centre) / width, 2) / 2;
  const AmplitudePosterior posterior(values);
  EXPECT_NEAR(posterior.peak(), centre, 0.00125);
  EXPECT_NEAR(posterior.quantile(0.95), centre + 1.6449 * width, 0.02 * width);
}

}  // namespace
}  // namespace cwswarm

#include "statistics/sky_posterior.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "spectrum/leak_free_spectrum.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

constexpr LogRange narrow_h0{4e-16, 1.6e-15};

BinaryPrior prior_over(const FrequencyGrid& grid, const SignalModel& model = steady_model()) {
  return {.model = &model,
          .frequency_hz = {grid.frequency_hz(0), grid.frequency_hz(grid.count - 1)},
          .span_s = EvenSampling().span_s()};
}

Source source_from_prior(RandomStream& random, const FrequencyGrid& grid) {
  return {.position = random.isotropic_position(),
          .frequency_hz = prior_over(grid).frequency_hz.at(random.uniform()),
          .h0 = narrow_h0.at(random.uniform()),
          .cos_inclination = random.uniform(-1, 1),
          .psi_rad = random.uniform(0, pi),
          .phi0_rad = random.uniform(0, two_pi)};
}

// A weak signal has a broad posterior, which plain draws from the prior can integrate.
TEST(SkyPosterior, EqualsPlainIntegrationOverThePrior) {
  if (!sky_maps_available()) GTEST_SKIP() << "built without HEALPix";
  std::vector<Pulsar> pulsars = testing::ipta12();
  pulsars.resize(5);
  const auto spectrum = testing::paper_spectrum(pulsars, 8e-9, 1.3e-8);
  spectrum->set_noise({.seed = 1});
  testing::inject(*spectrum, testing::virgo_with(6e-16));
  LeakFreeSpectrum exact(*spectrum);
  std::vector<std::vector<Projection>> slices;
  for (std::size_t bin = 0; bin < spectrum->grid().count; ++bin)
    slices.push_back(slice_at(exact, bin));

  for (const SignalModel* model : {&steady_model(), &earth_term_model()}) {
    RandomStream random({.seed = 2}, Purpose::source);
    std::vector<SkyPosition> positions;
    std::vector<double> weights;
    for (int draw = 0; draw < 300000; ++draw) {
      const Source source = source_from_prior(random, spectrum->grid());
      const std::size_t bin = spectrum->grid().nearest_bin(source.frequency_hz);
      const std::vector<Projection>& slice = slices[bin];
      const auto patterns = antenna_patterns(pulsars, source.position);
      const Amplitudes amplitudes = amplitudes_of(source);
      double value = exact.power()[bin] - incoherent_power(slice);
      for (std::size_t j = 0; j < slice.size(); ++j) {
        const std::complex<double> earth = earth_term(patterns[j], amplitudes);
        value += model == &steady_model()
                     ? marginal_term(slice[j], earth)
                     : std::norm(slice[j].whitened) -
                           std::norm(slice[j].whitened - slice[j].metric.whiten(earth));
      }
      positions.push_back(source.position);
      weights.push_back(std::exp(value / 2));
    }
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    const double effective =
        total * total / std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0);
    BinaryPrior prior = prior_over(spectrum->grid(), *model);
    prior.h0 = narrow_h0;
    const SkyMap map = sky_posterior(prior, *spectrum, 1, {});
    const std::vector<double> levels = map.credible_levels(positions);
    for (const double level : {0.2, 0.5, 0.9}) {
      double inside = 0;
      for (std::size_t i = 0; i < levels.size(); ++i)
        inside += levels[i] < level ? weights[i] / total : 0;
      constexpr double map_samples = 4096;
      EXPECT_NEAR(inside, level,
                  4 * std::sqrt(level * (1 - level) * (1 / effective + 1 / map_samples)));
    }
    EXPECT_GT(effective, 500);
    EXPECT_LT(map.credible_area_sr(0.5), 0.8 * two_pi);  // or a flat map would pass too
  }
}

TEST(SkyPosterior, LeakageOfThePapersTransformDoesNotMoveAStrongSource) {
  if (!sky_maps_available()) GTEST_SKIP() << "built without HEALPix";
  const auto spectrum = testing::paper_spectrum(testing::ipta12());
  Source source = testing::virgo_with(1e-13);
  source.frequency_hz = spectrum->grid().frequency_hz(72);  // 3.25 cycles leak 5%
  testing::inject(*spectrum, source);
  EXPECT_LT(
      sky_posterior(prior_over(spectrum->grid()), *spectrum, 1, {}).credible_level(source.position),
      0.5);
}

TEST(SkyPosterior, AreaShrinksAsTheSquareOfTheStrengthAndPixelsFollow) {
  if (!sky_maps_available()) GTEST_SKIP() << "built without HEALPix";
  const auto spectrum =
      make_dft_spectrum(testing::ipta12(), {}, single_frequency_grid(5 / EvenSampling().span_s()));
  std::vector<SkyMap> maps;
  for (const double h0 : {3e-14, 3e-13}) {
    Source source = testing::virgo_with(h0);
    source.frequency_hz = spectrum->grid().frequency_hz(0);
    source.cos_inclination = 0.3;  // near face-on the prior has a spike, which spoils the scaling
    spectrum->set_zero();
    testing::inject(*spectrum, source);
    maps.push_back(sky_posterior(prior_over(spectrum->grid()), *spectrum, 1, {}));
    EXPECT_LT(maps.back().credible_level(source.position), 0.5);
  }
  EXPECT_NEAR(maps[0].credible_area_sr(0.9) / maps[1].credible_area_sr(0.9), 100, 20);
  EXPECT_GE(maps[1].finest_order(), maps[0].finest_order() + 3);
}

}  // namespace
}  // namespace cwswarm

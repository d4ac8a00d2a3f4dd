#include <gtest/gtest.h>

#include <algorithm>

#include "model/chirp.hpp"
#include "statistics/searcher.hpp"
#include "support/signals.hpp"
#include "support/uneven_array.hpp"

namespace cwswarm {
namespace {

class Evolving : public ::testing::Test {
 protected:
  RandomStream random{{.seed = 5}, Purpose::source};

  Source inject(ArraySpectrum& data, double frequency_hz, double mass_msun, double snr) {
    data.set_noise({.realization = random.bits() % 1000});
    return testing::inject_chirp(data, testing::random_binary(frequency_hz, mass_msun, random), snr,
                                 random);
  }

  static Candidate maximum(Spectrum& data, const SearcherSettings& settings = {}) {
    return Searcher(data, settings).maximise(Statistic::evolving, data, {});
  }
};

TEST_F(Evolving, AtZeroMassIsMarginal) {
  const auto data = testing::uneven_spectrum(testing::uneven_pulsars(), 3e-9, 4e-8);
  for (const auto& [bin, snr] : {std::pair{5, 30.0}, {100, 8.0}, {350, 100.0}}) {
    const Source source = inject(*data, data->grid().frequency_hz(bin), 0, snr);
    EXPECT_NEAR(value_at_truth(Statistic::evolving, *data, source, {}),
                value_at_truth(Statistic::marginal, *data, source, {}), 1e-6 * snr * snr);
    const Candidate steady = Searcher(*data, {}).maximise(Statistic::marginal, *data, {});
    const Candidate found = maximum(*data, {.max_chirp_mass_msun = 0});
    EXPECT_NEAR(found.value, steady.value, 0.02) << bin;
    EXPECT_EQ(found.source.frequency_hz, steady.source.frequency_hz);
    EXPECT_EQ(found.source.chirp_mass_msun, 0);
  }
}

TEST_F(Evolving, ReachesItsValueAtTheTruthInEveryRegime) {
  const auto even = testing::paper_spectrum(testing::ipta12(), 2e-9, 1e-7);
  const auto uneven = testing::uneven_spectrum(testing::uneven_pulsars(), 2e-9, 1e-7);
  for (ArraySpectrum* data : {even.get(), uneven.get()}) {
    Searcher searcher(*data, {});
    for (const auto& [frequency_hz, mass_msun, snr] : {std::tuple{3e-9, 5e9, 100.0},
                                                       {1e-8, 1e9, 100.0},
                                                       {1e-8, 1e10, 8.0},
                                                       {4e-8, 8e9, 15.0},
                                                       {9e-8, 2e8, 30.0},
                                                       {9e-8, 2e9, 8.0}}) {
      const Source source = inject(*data, frequency_hz, mass_msun, snr);
      EXPECT_GE(searcher.maximise(Statistic::evolving, *data, {}).value,
                value_at_truth(Statistic::evolving, *data, source, {}))
          << frequency_hz << " Hz, " << mass_msun << " Msun";
    }
  }
}

TEST_F(Evolving, HasAnIntervalThatCoversTheMass) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 8e-9, 1.2e-8);
  Searcher searcher(*data, {.intervals = true});
  constexpr int sources = 20;
  int covered = 0;
  for (int n = 0; n < sources; ++n) {
    inject(*data, 1e-8, 3e9, 40);
    const Candidate found = searcher.maximise(Statistic::evolving, *data, {});
    EXPECT_LT(found.chirp_mass_high_msun, 1.6 * found.chirp_mass_low_msun);
    covered += found.chirp_mass_low_msun < 3e9 && found.chirp_mass_high_msun > 3e9 ? 1 : 0;
  }
  // A 95% interval misses five times or more in 0.3% of such trials.
  EXPECT_GT(covered, sources - 5);
}

TEST_F(Evolving, FallsByTheStatedAmountAtTheLowerEndOfItsInterval) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 8e-9, 1.2e-8);
  inject(*data, 1e-8, 3e9, 40);
  const Candidate found = maximum(*data, {.intervals = true});
  const Candidate lighter =
      maximum(*data, {.max_chirp_mass_msun = found.chirp_mass_low_msun, .intervals = true});
  EXPECT_NEAR(found.value - lighter.value, 3.84, 0.1);
  EXPECT_TRUE(std::isnan(lighter.chirp_mass_high_msun)) << "its best mass lies at the limit";
  EXPECT_NEAR(found.steady_value, lighter.steady_value, 0.05);
}

TEST_F(Evolving, OnlyBoundsTheMassOfASteadySource) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 8e-9, 1.2e-8);
  testing::inject_chirp(*data, testing::virgo_with(0), 50, random);
  const Candidate found = maximum(*data, {.intervals = true});
  EXPECT_EQ(found.chirp_mass_low_msun, 0);
  EXPECT_LT(found.chirp_mass_high_msun, 1e9);
  EXPECT_NEAR(found.steady_value, found.value, 1);
}

TEST_F(Evolving, KeepsToATargetAndStillFindsItsMass) {
  const auto data = make_dft_spectrum(testing::ipta12(), {}, single_frequency_grid(6e-8));
  const Source source = inject(*data, 6e-8, 4e9, 20);
  const Candidate found = maximum(*data, {.fixed_position = source.position});
  EXPECT_EQ(found.source.position, source.position);
  EXPECT_EQ(found.source.frequency_hz, 6e-8);
  // The Earth term drifts by 6 / span at an S/N near 11, which measures the mass to 1%.
  EXPECT_NEAR(found.source.chirp_mass_msun, 4e9, 4 * 0.01 * 4e9);
  EXPECT_GE(found.value, value_at_truth(Statistic::evolving, *data, source, {}));
}

TEST_F(Evolving, ReportsOnlyBinariesThatOutlastTheData) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 1e-8, 4e-8);
  Searcher searcher(*data, {.max_chirp_mass_msun = 1e12});
  for (std::uint64_t realization = 0; realization < 5; ++realization) {
    data->set_noise({.realization = realization});
    const Candidate found = searcher.maximise(Statistic::evolving, *data, {});
    EXPECT_TRUE(chirp_of(found.source).orbits_until(0.9999 * 2 * data->reference_time_s()));
    EXPECT_GT(found.value, 0);
  }
}

TEST_F(Evolving, IsZeroWithoutDataAndFiniteForATargetOnAPulsar) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 8e-9, 1.2e-8);
  EXPECT_NEAR(maximum(*data, {.intervals = true}).value, 0, 0.01);
  data->set_noise({});
  EXPECT_GT(maximum(*data, {.fixed_position = data->pulsars()[0].position}).value, 0);
}

TEST_F(Evolving, HasASkyProfileThatPeaksAtTheCandidate) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 8e-9, 1.2e-8);
  inject(*data, 1e-8, 3e9, 40);
  const Candidate found = maximum(*data);
  std::vector<SkyPosition> positions{found.source.position};
  for (std::size_t i = 0; i < 20; ++i) positions.push_back(spiral_point(i, 20));
  const std::vector<double> values = sky_profile(Statistic::evolving, *data, found, {}, positions);
  EXPECT_NEAR(values[0], found.value, 0.5);
  EXPECT_EQ(std::ranges::max(values), values[0]);
}

}  // namespace
}  // namespace cwswarm

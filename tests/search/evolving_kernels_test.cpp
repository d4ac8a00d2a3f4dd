#include <gtest/gtest.h>

#include "kernels/simd_target.hpp"
#include "likelihood/chirp_slope.hpp"
#include "likelihood/plain_likelihood.hpp"
#include "search/evolving/chirp_scan.hpp"
#include "search/evolving/expansion_store.hpp"
#include "support/signals.hpp"
#include "support/uneven_array.hpp"

namespace cwswarm::evolving {
namespace {

class EvolvingKernels : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override { use_simd_target(GetParam()); }
  void TearDown() override { use_simd_target(available_simd_targets().front()); }

  RandomStream random{{.seed = 3}, Purpose::source};
};

double plain_value(const ArrayProducts& array, const Spectrum& data, const Binary& binary,
                   WaveFit& fit) {
  const Source source = source_of(binary, sky_position(binary.sky.direction), array.span_s());
  double value = 0;
  for (const PlainShare& share :
       plain_shares(evolving_model(), array.wideband(), data.pulsars(), source, fit))
    value += share.value;
  return value;
}

Binary stepped(Binary binary, const Step& step, const ArrayProducts& array) {
  binary.sky = moved(binary.sky, step[axis::east], step[axis::north]);
  binary.chirp.frequency_hz += step[axis::frequency] / array.span_s();
  binary.chirp.rate_hz *= 1 + step[axis::rate];
  const Eigen::Vector4d change = array.amplitude_unit_s() * step.tail<4>();
  binary.amplitudes.plus += std::complex(change[0], change[1]);
  binary.amplitudes.cross += std::complex(change[2], change[3]);
  return binary;
}

TEST_P(EvolvingKernels, GiveThePlainValueAndItsGradient) {
  const auto uneven = testing::uneven_spectrum(testing::uneven_pulsars(), 2e-9, 5e-8);
  const auto even = testing::paper_spectrum(testing::ipta12(), 2e-9, 5e-8);
  for (const auto& [data, frequency_hz, mass_msun] : {std::tuple{uneven.get(), 4e-9, 5e9},
                                                      {uneven.get(), 33e-9, 4e8},
                                                      {uneven.get(), 45e-9, 5e9},
                                                      {even.get(), 2e-8, 1e9}}) {
    data->set_noise({});
    const Source source = testing::inject_chirp(
        *data, testing::random_binary(frequency_hz, mass_msun, random), 20, random);
    ArrayProducts array(*data);
    array.load(*data);
    ExpansionStore expansions(array);
    WaveFit fit(array.wideband().basis, SinusoidBasis::margin);
    const Binary binary = binary_of(source, array.span_s());
    const Chirp beside{frequency_hz + 0.05 / array.span_s(), binary.chirp.rate_hz};
    EarthExpansion& expansion = expansions.near(beside, {0.1, 1e-6, true});
    Curvature curvature;
    const Slope slope =
        ChirpSlope(array).at(binary, expansion, {.power = 400}, binary.chirp.rate_hz, &curvature);
    EXPECT_NEAR(slope.value, plain_value(array, *data, binary, fit), 0.03) << frequency_hz;

    // Along each axis, over about a third of a standard deviation to either side.
    for (Eigen::Index k = 0; k < axis::count; ++k) {
      const Step step = Step::Unit(k) * std::min(0.4 / std::sqrt(curvature(k, k)),
                                                 k < axis::amplitudes ? 0.02 : 1e9);
      const double change = plain_value(array, *data, stepped(binary, step, array), fit) -
                            plain_value(array, *data, stepped(binary, -step, array), fit);
      EXPECT_NEAR(2 * step.dot(slope.gradient), change, 0.02 + 0.02 * std::abs(change))
          << frequency_hz << " Hz, axis " << k;
    }
  }
}

TEST_P(EvolvingKernels, ScanToTheSourceOfAFastChirp) {
  const auto data = testing::paper_spectrum(testing::ipta12(), 5e-8, 7e-8);
  const Source source =
      testing::inject_chirp(*data, {{3.3, 0.2}, 6e-8, 0, 0.9, 0.5, 2.9, 3e9}, 15, random);
  ArrayProducts array(*data);
  array.load(*data);
  ExpansionStore expansions(array);
  std::vector<SkyFrame> sky(200);
  for (std::size_t i = 0; i < sky.size(); ++i) sky[i] = sky_frame(spiral_point(i, sky.size()));
  ChirpScan scan(array);
  scan.run(expansions.steady_family(),
           {5e-8, 7e-8, array.wideband().basis.highest_hz, 1e10, array.span_s()}, sky, 0.2);

  const Binary start = scan.best_starts(1).front();
  const Track found = track_of(start.chirp, array.span_s());
  const Track truth = track_of(chirp_of(source), array.span_s());
  EXPECT_NEAR(found.cycles, truth.cycles, 0.34);
  EXPECT_NEAR(found.drift, truth.drift, 2);
  EXPECT_LT(separation_rad(sky_position(start.sky.direction), source.position), 0.4);
  EXPECT_NEAR(scan.power(), 15 * 15, 90);
}

INSTANTIATE_TEST_SUITE_P(EveryTarget, EvolvingKernels,
                         ::testing::ValuesIn(available_simd_targets()),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace cwswarm::evolving

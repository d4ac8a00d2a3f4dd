#include "campaign/injection.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "campaign/arrays.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm::testing {
namespace {

using Kind = Strength::Kind;

/// Kolmogorov's distance from the uniform distribution on [0, 1].
double distance_from_uniform(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  double distance = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double rank = (static_cast<double>(i) + 0.5) / static_cast<double>(values.size());
    distance = std::max(distance, std::abs(values[i] - rank));
  }
  return distance;
}

TEST(Injection, VirgoAtSnr100HasTheReferenceStrainAndPulsarSnr) {
  const auto array = spectrum_of(narrow_ipta12());
  const InjectedSignal virgo = draw_signal(virgo_injection({Kind::snr, 100}), *array, {});
  EXPECT_NEAR(virgo.source.h0, 1.33390e-14, 1e-19);
  EXPECT_EQ(virgo.snr, 100);
  EXPECT_NEAR(virgo.pulsar_snr.front(), 47.578, 1e-3);
  EXPECT_NEAR(virgo.pulsar_snr.back(), 2.049, 1e-3);
  EXPECT_NEAR(virgo.phases_rad.at(7), 4.4750, 1e-4);
}

TEST(Injection, AChirpMassChangesTheSignalOnlyIfItEvolves) {
  const auto array = spectrum_of(narrow_ipta12());
  Injection source = virgo_injection({Kind::h0, 1e-14});
  source.chirp_mass_msun = 3e9;
  EXPECT_NEAR(draw_signal(source, *array, {}).snr, 74.9682, 1e-4);
  source.waveform = Waveform::paper;
  EXPECT_NEAR(draw_signal(source, *array, {}).snr, 62.8845, 1e-4);
}

TEST(Injection, MassAndDistanceGiveThePapersStrain) {
  Injection source = virgo_injection({Kind::distance_mpc, 16.5});
  source.chirp_mass_msun = 8.77e8;
  EXPECT_NEAR(draw_signal(source, *spectrum_of(narrow_ipta12()), {}).source.h0, 1.34e-14, 1e-16);
}

TEST(Injection, EveryDrawnParameterFollowsItsPrior) {
  const auto array = spectrum_of(narrow_ipta12());
  const double low_hz = array->grid().frequency_hz(0);
  const double high_hz = array->grid().frequency_hz(array->grid().count - 1);
  const Injection prior{.strength = {Kind::prior},
                        .random_phases = true,
                        .prior = BinaryPrior{&steady_model(), {low_hz, high_hz}, {1e-15, 1e-13}}};
  constexpr std::uint64_t draws = 2000;
  std::vector<std::vector<double>> uniforms(8);
  for (std::uint64_t i = 0; i < draws; ++i) {
    const InjectedSignal drawn = draw_signal(prior, *array, {5, 0, i});
    const Source& s = drawn.source;
    const std::vector<double> mapped{s.position.ra_rad / two_pi,
                                     (1 + std::sin(s.position.dec_rad)) / 2,
                                     std::log(s.frequency_hz / low_hz) / std::log(high_hz / low_hz),
                                     (1 + s.cos_inclination) / 2,
                                     s.psi_rad / pi,
                                     s.phi0_rad / two_pi,
                                     std::log10(s.h0 / 1e-15) / 2,
                                     drawn.phases_rad[3] / two_pi};
    for (std::size_t k = 0; k < mapped.size(); ++k) uniforms[k].push_back(mapped[k]);
  }
  // Kolmogorov's distance exceeds 2.2 / sqrt(N) with probability 1e-4.
  for (const auto& values : uniforms) {
    EXPECT_LT(distance_from_uniform(values), 2.2 / std::sqrt(draws));
  }
}

TEST(Injection, FixingOneParameterLeavesTheOthersDraws) {
  const auto array = spectrum_of(narrow_ipta12());
  Injection source{.strength = {Kind::snr, 8}, .random_phases = true};
  const InjectedSignal free = draw_signal(source, *array, {1, 2, 3});
  source.ra_rad = 1;
  const InjectedSignal fixed = draw_signal(source, *array, {1, 2, 3});
  EXPECT_EQ(fixed.source.position.ra_rad, 1);
  EXPECT_EQ(fixed.source.position.dec_rad, free.source.position.dec_rad);
  EXPECT_EQ(fixed.source.phi0_rad, free.source.phi0_rad);
  EXPECT_EQ(fixed.phases_rad, free.phases_rad);
}

TEST(Injection, OnlyAPulsarWithoutADistanceGetsARandomPhase) {
  SearchedArray searched = narrow_ipta12();
  searched.pulsars[2].distance_kpc.reset();
  const auto array = spectrum_of(searched);
  Injection source = virgo_injection({Kind::snr, 8});
  const InjectedSignal first = draw_signal(source, *array, {1, 0, 0});
  const InjectedSignal second = draw_signal(source, *array, {1, 0, 1});
  EXPECT_NE(first.phases_rad[2], second.phases_rad[2]);
  EXPECT_EQ(first.phases_rad[1], second.phases_rad[1]);

  source.chirp_mass_msun = 1e9;
  source.waveform = Waveform::paper;
  EXPECT_THROW(draw_signal(source, *array, {}), InputError);
  source.assumed_distance_kpc = 1.19;
  EXPECT_EQ(
      draw_signal(source, *array, {}).signals[2].pulsar_term.frequency_hz,
      draw_signal(source, *spectrum_of(narrow_ipta12()), {}).signals[2].pulsar_term.frequency_hz);
}

TEST(Injection, ASourceOnAPulsarIsFinite) {
  const auto array = spectrum_of(narrow_ipta12());
  Injection source = virgo_injection({Kind::snr, 30});
  source.ra_rad = array->pulsars()[0].position.ra_rad;
  source.dec_rad = array->pulsars()[0].position.dec_rad;
  const InjectedSignal drawn = draw_signal(source, *array, {});
  EXPECT_TRUE(std::isfinite(drawn.source.h0));
  EXPECT_EQ(drawn.pulsar_snr[0], 0);
}

}  // namespace
}  // namespace cwswarm::testing

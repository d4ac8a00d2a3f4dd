#include "model/waveform.hpp"

#include <gtest/gtest.h>

#include <array>

#include "core/random.hpp"
#include "cwswarm/errors.hpp"
#include "model/antenna.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

using testing::ipta12;
using testing::virgo_with;

constexpr EvenSampling paper_sampling;
constexpr double last_epoch_s = 391 * 14 * day_s;

/// Eq. 25, term by term.
double summed_snr(const Source& source, const Pulsar& pulsar) {
  const PulsarSignal signal = pulsar_signal(source, pulsar);
  double sum = 0;
  for (std::size_t n = 0; n < paper_sampling.epochs; ++n) {
    sum += std::pow(signal.residual_s(static_cast<double>(n) * paper_sampling.cadence_s), 2);
  }
  return std::sqrt(sum) / pulsar.rms_s.value();
}

double summed_network_snr(const Source& source) {
  double sum = 0;
  for (const Pulsar& pulsar : ipta12()) sum += std::pow(summed_snr(source, pulsar), 2);
  return std::sqrt(sum);
}

TEST(Antenna, EqualsThePapersEquations) {
  RandomStream random({.seed = 1}, Purpose::source);
  for (int trial = 0; trial < 200; ++trial) {
    const auto [a, d] = random.isotropic_position();
    const auto [ap, dp] = random.isotropic_position();
    using std::cos, std::sin, std::pow;
    const double gap = 1 - cos(d) * cos(dp) * cos(a - ap) - sin(d) * sin(dp);
    const double plus =
        ((1 + pow(sin(d), 2)) * pow(cos(dp), 2) * cos(2 * (a - ap)) -
         sin(2 * d) * sin(2 * dp) * cos(a - ap) + pow(cos(d), 2) * (2 - 3 * pow(cos(dp), 2))) /
        (4 * gap);
    const double cross =
        (cos(d) * sin(2 * dp) * sin(a - ap) - sin(d) * pow(cos(dp), 2) * sin(2 * (a - ap))) /
        (2 * gap);
    const AntennaPattern pattern = antenna_pattern(sky_frame({a, d}), unit_vector({ap, dp}));
    EXPECT_NEAR(pattern.plus, plus, 1e-11);
    EXPECT_NEAR(pattern.cross, cross, 1e-11);
  }
}

TEST(Antenna, HasUnitSizeRightNextToThePulsar) {
  const AntennaPattern pattern = antenna_pattern(sky_frame({1, 0.3}), unit_vector({1, 0.3 + 1e-9}));
  EXPECT_NEAR(pattern.plus, 1, 1e-9);
  EXPECT_NEAR(pattern.cross, 0, 1e-6);
}

TEST(Waveform, SourceOnAPulsarLeavesItUntouched) {
  for (const double chirp_mass_msun : {0.0, 1e9}) {
    Source source = virgo_with(1e-14, chirp_mass_msun);
    source.position = ipta12()[3].position;
    EXPECT_EQ(summed_snr(source, ipta12()[3]), 0);
    EXPECT_TRUE(std::isfinite(summed_network_snr(source)));
  }
}

TEST(Waveform, ReproducesThePapersTable2) {
  constexpr std::array snr{47.9, 35.8, 17.2, 56.5, 27.4, 17.6, 29.1, 31.1, 12.0, 6.2, 1.8, 2.1};
  constexpr std::array separation_deg{118, 67, 61, 71, 76, 82, 106, 102, 115, 117, 135, 148};
  constexpr double papers_kiloparsec_m = 3.08568025e19;
  const Source source = virgo_with(1e-13 / 7.44);
  for (std::size_t j = 0; j < snr.size(); ++j) {
    Pulsar pulsar = ipta12()[j];
    pulsar.distance_kpc = pulsar.distance_kpc.value() * papers_kiloparsec_m / kiloparsec_m;
    EXPECT_NEAR(summed_snr(source, pulsar), snr.at(j), 0.05) << pulsar.name;
    EXPECT_NEAR(separation_rad(source.position, pulsar.position) / degree_rad, separation_deg.at(j),
                0.5)
        << pulsar.name;
  }
}

// This test and the next hold values from an independent implementation.
TEST(Waveform, VirgoHasTheReferenceStrengthsAndPhases) {
  constexpr std::array snr{47.578, 35.498, 16.967, 56.110, 27.182, 17.461,
                           28.805, 31.278, 11.892, 6.264,  1.850,  2.049};
  constexpr std::array phases_rad{3.1296, 3.1730, 0.6904, 3.9193, 2.5542, 1.3052,
                                  1.8115, 4.4750, 3.8319, 5.5176, 5.5446, 1.4972};
  const double h0 = 100 / summed_network_snr(virgo_with(1));
  EXPECT_NEAR(h0, 1.33390e-14, 0.5e-19);
  for (std::size_t j = 0; j < snr.size(); ++j) {
    EXPECT_NEAR(summed_snr(virgo_with(h0), ipta12()[j]), snr.at(j), 0.5e-3);
    EXPECT_NEAR(pulsar_signal(virgo_with(h0), ipta12()[j]).phase_rad, phases_rad.at(j), 0.5e-4);
  }
}

TEST(Waveform, VirgoHasTheReferenceResidualsWithAndWithoutEvolution) {
  struct Expected {
    double chirp_mass_msun, snr, first_s, last_s;
  };
  for (const Expected& expected : {Expected{0, 74.9682, -1.284760e-7, -1.044643e-7},
                                   Expected{1e9, 54.6197, -5.222529e-8, -5.705104e-8},
                                   Expected{3e9, 62.8845, -6.385442e-8, -5.488792e-8}}) {
    const Source source = virgo_with(1e-14, expected.chirp_mass_msun);
    const PulsarSignal signal = pulsar_signal(source, ipta12()[7]);
    EXPECT_NEAR(summed_network_snr(source), expected.snr, 0.5e-4);
    EXPECT_NEAR(signal.residual_s(0), expected.first_s, 0.5e-13);
    EXPECT_NEAR(signal.residual_s(last_epoch_s), expected.last_s, 0.5e-13);
  }
}

TEST(Waveform, TinyChirpMassIsTheNonEvolvingLimit) {
  const Pulsar pulsar = ipta12()[7];
  EXPECT_NEAR(pulsar_signal(virgo_with(1e-14, 1), pulsar).phase_rad,
              pulsar_signal(virgo_with(1e-14), pulsar).phase_rad, 1e-9);
}

TEST(Waveform, PulsarWithoutADistanceIsRefused) {
  EXPECT_THROW(pulsar_signal(virgo_with(1e-14), {.name = "A"}), InputError);
}

TEST(Waveform, FullTurnOfPhaseIsThePapersDistanceForJ0437) {
  const double separation = separation_rad(virgo_source().position, ipta12()[0].position);
  EXPECT_NEAR(reduced_distance_kpc(two_pi, 1e-8, separation), 0.66e-3, 0.005e-3);
}

TEST(Source, StrainAndDriftAreThePapers) {
  // The paper rounds its chirp masses to three digits, which is 0.1% in the strain.
  EXPECT_NEAR(strain(8.77e8, virgo_distance_mpc, 1e-8), 1.34e-14, 0.007e-14);
  EXPECT_NEAR(distance_mpc(8.77e8, strain(8.77e8, 16.5, 1e-8), 1e-8), 16.5, 1e-12);
  const Source fast{.frequency_hz = 1e-7, .chirp_mass_msun = 1e9};  // eq. 12, over a short time
  EXPECT_NEAR((frequency_at(fast, year_s / 100) - 1e-7) * 1000, 3.94e-9, 0.3e-9);
}

TEST(Source, ParametersComeBackFromTheAmplitudes) {
  RandomStream random({.seed = 2}, Purpose::source);
  for (int trial = 0; trial < 200; ++trial) {
    const Source source{.frequency_hz = 2e-8,
                        .h0 = 3e-15,
                        .cos_inclination = random.uniform(-0.99, 0.99),
                        .psi_rad = random.uniform(0, pi / 2),
                        .phi0_rad = random.uniform(0, two_pi)};
    const Source back = source_from(amplitudes_of(source), source.position, source.frequency_hz);
    EXPECT_NEAR(back.h0 / source.h0, 1, 1e-12);
    EXPECT_NEAR(back.cos_inclination, source.cos_inclination, 1e-12);
    EXPECT_NEAR(back.psi_rad, source.psi_rad, 1e-10);
    EXPECT_NEAR(back.phi0_rad, source.phi0_rad, 1e-10);
  }
}

}  // namespace
}  // namespace cwswarm

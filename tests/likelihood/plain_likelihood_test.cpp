#include "likelihood/plain_likelihood.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "model/antenna.hpp"
#include "spectrum/dense_likelihood.hpp"
#include "support/uneven_array.hpp"

namespace cwswarm {
namespace {

using testing::DenseLikelihood;
using TimeColumn = DenseLikelihood::Column;

/// One term at the arrival times, from the textbook formulas, with a phase taken off.
TimeColumn chirp_term(const TimedPulsar& pulsar, const Source& source, double delay_s,
                      double lag_rad) {
  const AntennaPattern pattern =
      antenna_pattern(sky_frame(source.position), unit_vector(pulsar.pulsar.position));
  const double f = source.frequency_hz;
  const double rate = 256.0 / 5 * std::pow(source.chirp_mass_msun * solar_mass_s, 5.0 / 3) *
                      std::pow(pi * f, 8.0 / 3);
  const double cos_i = source.cos_inclination;
  const double cos_2psi = std::cos(2 * source.psi_rad);
  const double sin_2psi = std::sin(2 * source.psi_rad);
  const double at_start = std::pow(1 + rate * delay_s, 5.0 / 8);
  TimeColumn column;
  for (const double time_s : pulsar.times_s) {
    const double g = std::pow(1 - rate * (time_s - testing::uneven_start_s - delay_s), 1.0 / 8);
    const double phase =
        source.phi0_rad - lag_rad + 16 * pi * f / (5 * rate) * (at_start - std::pow(g, 5));
    const double size = source.h0 * g / (two_pi * f);
    const double plus = size * (1 + cos_i * cos_i) * std::sin(phase);
    const double cross = size * 2 * cos_i * std::cos(phase);
    column.push_back(pattern.plus * (plus * cos_2psi + cross * sin_2psi) +
                     pattern.cross * (plus * sin_2psi - cross * cos_2psi));
  }
  return column;
}

double delay_of(const TimedPulsar& pulsar, const Source& source, double distance_kpc) {
  return distance_kpc * kiloparsec_m / light_speed_m_s *
         (1 - dot(unit_vector(source.position), unit_vector(pulsar.pulsar.position)));
}

/// Straight from the definitions of the three priors. Not above 0 where the prior has ended.
double distance_at(const Pulsar& pulsar, double deviate) {
  if (!pulsar.distance_kpc) return std::pow(2.5, deviate);
  const double error = pulsar.distance_error_kpc.value_or(0.2 * *pulsar.distance_kpc);
  return pulsar.distance_from_parallax
             ? *pulsar.distance_kpc / (1 - deviate * error / *pulsar.distance_kpc)
             : *pulsar.distance_kpc + deviate * error;
}

/// Twice the log of the likelihood ratio, averaged on an even grid of distance and phase.
double brute_force_share(const TimedPulsar& pulsar, const Source& source) {
  const DenseLikelihood dense = testing::dense_astrometric(pulsar);
  const auto product = [](const TimeColumn& a, const TimeColumn& b) {
    return static_cast<double>(DenseLikelihood::dot(a, b));
  };
  const TimeColumn data = dense.whitened({pulsar.residuals_s.begin(), pulsar.residuals_s.end()});
  TimeColumn rest = dense.whitened(chirp_term(pulsar, source, 0, 0));
  for (std::size_t i = 0; i < rest.size(); ++i) rest[i] = data[i] - rest[i];

  constexpr int distances = 900;
  constexpr int phases = 128;
  std::vector<double> terms;
  double total_weight = 0;
  for (int n = 0; n < distances; ++n) {
    const double deviate = 12 * (n + 0.5) / distances - 6;
    const double distance_kpc = distance_at(pulsar.pulsar, deviate);
    if (distance_kpc <= 0) continue;
    const double delay_s = delay_of(pulsar, source, distance_kpc);
    const TimeColumn a = dense.whitened(chirp_term(pulsar, source, delay_s, 0));
    const TimeColumn b = dense.whitened(chirp_term(pulsar, source, delay_s, pi / 2));
    const std::array sums{product(a, rest), product(b, rest), product(a, a), product(a, b),
                          product(b, b)};
    for (int k = 0; k < phases; ++k) {
      const double x = std::cos(two_pi * k / phases);
      const double y = std::sin(two_pi * k / phases);
      terms.push_back(
          -x * sums[0] - y * sums[1] -
          (x * x * sums[2] + 2 * x * y * sums[3] + y * y * sums[4] + deviate * deviate) / 2);
    }
    total_weight += phases * std::exp(-deviate * deviate / 2);
  }
  const double peak = std::ranges::max(terms);
  double sum = 0;
  for (const double term : terms) sum += std::exp(term - peak);
  return product(data, data) - product(rest, rest) + 2 * (peak + std::log(sum / total_weight));
}

struct BruteForceCase {
  const char* name;
  double frequency_hz;
  double mass_msun;
  double h0;
};

class EvolvingLikelihood : public ::testing::TestWithParam<BruteForceCase> {};

TEST_P(EvolvingLikelihood, EqualsABruteForceAverageWithDenseCovariances) {
  const BruteForceCase& given = GetParam();
  const Source source{{1.3, 0.3}, given.frequency_hz, given.h0, 0.4, 0.7, 2.1, given.mass_msun};
  std::vector<TimedPulsar> pulsars = testing::uneven_pulsars();
  RandomStream random({}, Purpose::source);
  for (TimedPulsar& pulsar : pulsars) {
    const double delay_s =
        delay_of(pulsar, source, distance_at(pulsar.pulsar, random.uniform(-1, 1)));
    const TimeColumn earth = chirp_term(pulsar, source, 0, 0);
    const TimeColumn earlier = chirp_term(pulsar, source, delay_s, random.uniform(0, two_pi));
    for (std::size_t i = 0; i < earth.size(); ++i)
      pulsar.residuals_s[i] += static_cast<double>(earth[i] - earlier[i]);
  }
  const auto spectrum = testing::uneven_spectrum(pulsars, 8e-9, 6e-8);
  const WidebandData data = spectrum->wideband();
  ASSERT_TRUE(basis_holds(data.basis, chirp_of(source)));
  WaveFit fit(data.basis, SinusoidBasis::margin);
  const std::vector<PlainShare> shares =
      plain_shares(evolving_model(), data, spectrum->pulsars(), source, fit);
  double total = 0;
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    EXPECT_NEAR(shares[j].value, brute_force_share(pulsars[j], source), 0.005) << j;
    total += shares[j].value;
  }
  EXPECT_GT(total, 100) << "the source is too faint to test anything";
}

// The last gains 6 / span within the data, and ends above the band.
INSTANTIATE_TEST_SUITE_P(
    Regimes, EvolvingLikelihood,
    ::testing::Values(BruteForceCase{"PulsarTermsBelowTheBand", 9e-9, 1e10, 4e-14},
                      BruteForceCase{"EarthTermNearOneYear", 31e-9, 1e9, 1e-13},
                      BruteForceCase{"PulsarTermsNearOneYear", 40e-9, 6e8, 1e-13},
                      BruteForceCase{"OverlappingTerms", 12e-9, 1e9, 4e-14},
                      BruteForceCase{"FastChirp", 55e-9, 6e9, 1e-13}),
    [](const auto& test) { return test.param.name; });

// An error of 1e-4 changes the statistic by 0.02 at S/N 100.
TEST(WaveFit, HoldsAChirpUpToTheTopOfTheBasis) {
  const double span_s = 15 * year_s;
  const SinusoidBasis basis(band_grid(span_s, 32, 1e-9, 1e-7), span_s);
  std::vector<double> times_s(101);
  for (std::size_t i = 0; i < times_s.size(); ++i)
    times_s[i] = span_s * static_cast<double>(i) / 100;
  const std::vector<double> functions = basis.sampled(times_s);
  WaveFit fit(basis, SinusoidBasis::margin);
  for (const Chirp first :
       {Chirp{1e-12, 0}, {2e-8, 0.01 / span_s}, {1e-7, 0.71 / span_s}, {5e-8, 0.955 / span_s}}) {
    const Chirp chirp = first.from(span_s / 2);
    WaveColumns wave = fit.room_for(chirp, chirp);
    fit.append([&](double t) { return WaveSample{chirp.growth(t), chirp.phase_rad(t)}; }, wave);
    for (std::size_t i = 0; i < times_s.size(); ++i) {
      std::complex<double> sum;
      for (std::size_t f = 0; f < wave.length; ++f) {
        sum += functions[(wave.first + f) * times_s.size() + i] *
               std::complex(wave.values[f], -wave.values[wave.length + f]);
      }
      ASSERT_LT(std::abs(sum - chirp.wave(times_s[i] - span_s / 2)), 1e-4) << first.frequency_hz;
    }
  }
}

}  // namespace
}  // namespace cwswarm

#include "model/eccentric.hpp"

#include <fstream>
#include <map>
#include <sstream>

#include "model/distance_prior.hpp"
#include "model/source.hpp"
#include "support/refusal.hpp"
#include "support/shared_data.hpp"

namespace cwswarm {
namespace {

constexpr double eccentric_span_s = 17 * year_s;

PulsarSignal eccentric_signal(const Source& source, const EccentricOrbit& orbit,
                              const Pulsar& pulsar) {
  const double delay_s =
      pulsar.distance_kpc.value() *
      delay_s_per_kpc(unit_vector(source.position), unit_vector(pulsar.position));
  return EccentricBinary(source, orbit, eccentric_span_s).signal(pulsar, delay_s);
}

TEST(EccentricBinary, MatchesAnIndependentIntegrationWith300Harmonics) {
  SKIP_WITHOUT_SHARED_DATA();
  std::ifstream file(testing::shared_path("reference/waveforms/cw_eccentric.csv"));
  std::string headings;
  std::getline(file, headings);
  std::map<std::pair<double, double>, std::pair<double, double>> worst_and_peak;
  for (std::string line; std::getline(file, line);) {
    std::map<std::string, double> row;
    std::istringstream names(headings);
    std::istringstream cells(line);
    for (std::string name, cell; std::getline(names, name, ',') && std::getline(cells, cell, ',');)
      row[name] = std::stod(cell);
    const double frequency_hz = 2 * row.at("f_radial_hz");
    const Source source{.position = {row.at("src_ra_rad"), row.at("src_dec_rad")},
                        .frequency_hz = frequency_hz,
                        .h0 = strain(row.at("mc_msun"), row.at("dist_mpc"), frequency_hz),
                        .cos_inclination = row.at("cos_inc"),
                        .psi_rad = row.at("psi_rad"),
                        .chirp_mass_msun = row.at("mc_msun")};
    const PulsarSignal signal = eccentric_signal(
        source, {row.at("e0"), row.at("q"), row.at("gamma0_rad"), row.at("l0_rad")},
        {"", {row.at("psr_ra_rad"), row.at("psr_dec_rad")}, row.at("psr_dist_kpc")});
    const double expected_s = row.at("own_evolving_both_s");
    const double time_s = (row.at("toa_mjd") - row.at("tref_mjd")) * day_s;
    auto& [worst, peak] = worst_and_peak[{row.at("source"), row.at("pulsar")}];
    worst = std::max(worst, std::abs(signal.residual_s(time_s) - expected_s));
    peak = std::max(peak, std::abs(expected_s));
    EXPECT_NEAR(signal.pulsar_term.frequency_hz / row.at("own_f_psr_hz"), 2, 1e-8);
  }
  EXPECT_EQ(worst_and_peak.size(), 18U);
  double worst = 0;
  for (const auto& [pair, found] : worst_and_peak)
    worst = std::max(worst, found.first / found.second);
  RecordProperty("worst_share_of_peak", ::testing::PrintToString(worst));
  EXPECT_LT(worst, 1e-3);
}

// Values of the same integration. The pulsar term has an eccentricity of 0.87.
TEST(EccentricBinary, HasAMoreEccentricPulsarTerm) {
  const Source source{{2.2, -1.2}, 2e-8, strain(1e9, 200, 2e-8), -0.2, 0.15, 0, 1e9};
  const PulsarSignal signal =
      eccentric_signal(source, {0.6, 1, 0.8, 3.3}, {"", {5.0169, -0.6586}, 3.0});
  const std::vector<double> times_s{0, 777.25 * day_s, 1910.5 * day_s, 5391.5 * day_s};
  const std::vector<double> expected_ns{19.84807, 4.95846, -18.78336, 29.44291};
  const std::vector<double> residuals_s = signal.residuals_s(times_s);
  for (std::size_t i = 0; i < times_s.size(); ++i)
    EXPECT_NEAR(residuals_s[i] * 1e9, expected_ns[i], 0.03);
}

TEST(EccentricBinary, WithoutMassOrEccentricityIsTheCircularSinusoid) {
  const Source source{{1, 0.3}, 1e-8, 1e-14, 0.4, 0.7, 2 * (0.5 + 1.1)};
  const Pulsar pulsar{"", {4, -0.5}, 1.3};
  const PulsarSignal eccentric = eccentric_signal(source, {0, 1, 0.5, 1.1}, pulsar);
  const PulsarSignal circular = pulsar_signal(source, pulsar);
  EXPECT_NEAR(eccentric.phase_rad, circular.phase_rad, 1e-9);
  for (const double time_s : {0.0, 1e7, 4e8})
    EXPECT_NEAR(eccentric.residual_s(time_s), circular.residual_s(time_s), 1e-15);
}

TEST(EccentricBinary, HoldsForAPulsarTermThatIsAlmostParabolic) {
  const Source source{{1, 0.3}, 1e-8, 1e-14, 0.4, 0.7, 0, 5e9};
  const PulsarSignal signal = eccentric_signal(source, {0.8}, {"", {4, -0.5}, 3.0});
  EXPECT_LT(signal.pulsar_term.frequency_hz, 1e-12);
  const std::vector<double> times_s{0, 1e8, 2e8, 5e8};
  const std::vector<double> together = signal.residuals_s(times_s);
  for (std::size_t i = 0; i < times_s.size(); ++i)
    EXPECT_NEAR(together[i], signal.residual_s(times_s[i]), 1e-13);
}

TEST(EccentricBinary, IsRefusedNearItsLastStableOrbit) {
  const Source source{.frequency_hz = 3e-8, .chirp_mass_msun = 1e10};
  EXPECT_TRUE(testing::refuses_with([&] { EccentricBinary(source, {0.8}, eccentric_span_s); },
                                    {"--eccentricity 0.8", "last stable orbit"}));
}

}  // namespace
}  // namespace cwswarm

#include "model/chirp.hpp"

#include <fstream>
#include <map>
#include <sstream>

#include "model/distance_prior.hpp"
#include "model/waveform.hpp"
#include "support/shared_data.hpp"

namespace cwswarm {
namespace {

TEST(Chirp, EqualsEnterpriseExtensions) {
  SKIP_WITHOUT_SHARED_DATA();
  std::ifstream file(testing::shared_path("reference/waveforms/cw_circular.csv"));
  std::string headings;
  std::getline(file, headings);
  int rows = 0;
  double worst = 0;
  for (std::string line; std::getline(file, line); ++rows) {
    std::map<std::string, double> row;
    std::istringstream names(headings);
    std::istringstream cells(line);
    for (std::string name, cell; std::getline(names, name, ',') && std::getline(cells, cell, ',');)
      row[name] = std::stod(cell);
    const Source source{{row.at("src_ra_rad"), row.at("src_dec_rad")},
                        row.at("fgw_hz"),
                        row.at("h0"),
                        row.at("cos_inc"),
                        row.at("psi_rad"),
                        row.at("phase0_rad"),
                        row.at("mc_msun")};
    const Pulsar pulsar{"", {row.at("psr_ra_rad"), row.at("psr_dec_rad")}, row.at("psr_dist_kpc")};
    const double time_s = (row.at("toa_mjd") - row.at("tref_mjd")) * day_s;
    const double miss_s =
        chirping(pulsar_signal(source, pulsar), source).residual_s(time_s) - row.at("res_evolve_s");
    worst = std::max(worst, std::abs(miss_s) * two_pi * source.frequency_hz / source.h0);
  }
  EXPECT_EQ(rows, 144);
  EXPECT_LT(worst, 1e-6);
  RecordProperty("worst", (std::ostringstream() << worst).str());
}

TEST(Chirp, FollowsThePapersFrequencyAndPhase) {
  for (const double mass_msun : {0.0, 1e5, 1e9, 1e10}) {
    const Source source{.frequency_hz = 3e-8, .chirp_mass_msun = mass_msun};
    const Chirp chirp = chirp_of(source);
    EXPECT_NEAR(chirp.chirp_mass_msun(), mass_msun, 1e-12 * mass_msun);
    for (const double time_s : {-3000 * year_s, 15 * year_s}) {
      EXPECT_NEAR(chirp.phase_rad(time_s) / phase_at(source, time_s), 1, 1e-14);
      EXPECT_NEAR(chirp.from(time_s).frequency_hz / frequency_at(source, time_s), 1, 1e-14);
      EXPECT_NEAR(chirp.from(time_s).chirp_mass_msun(), mass_msun, 1e-12 * mass_msun);
    }
  }
}

// Equal masses with a chirp mass of 1e10 have their last stable orbit at 191 nHz.
TEST(Chirp, EndsAtTheLastStableOrbit) {
  EXPECT_TRUE(chirp_of({.frequency_hz = 190e-9, .chirp_mass_msun = 1e10}).orbits_until(0));
  EXPECT_FALSE(chirp_of({.frequency_hz = 193e-9, .chirp_mass_msun = 1e10}).orbits_until(0));
  EXPECT_FALSE(chirp_of({.frequency_hz = 1e-7, .chirp_mass_msun = 1e10}).orbits_until(9 * year_s));
}

TEST(DistancePrior, IsGaussianInTheDistanceOrInTheParallax) {
  constexpr int draws = 20000;
  for (const bool parallax : {false, true}) {
    const DistancePrior prior(
        {.distance_kpc = 2, .distance_error_kpc = 0.5, .distance_from_parallax = parallax});
    RandomStream random({}, Purpose::source);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < draws; ++i) {
      const double ratio = prior.draw_kpc(random) / 2;
      const double deviate = ((parallax ? 1 / ratio : ratio) - 1) / 0.25;
      sum += deviate;
      squares += deviate * deviate;
    }
    EXPECT_NEAR(sum / draws, 0, 4 / std::sqrt(draws));
    EXPECT_NEAR(squares / draws, 1, 4 * std::sqrt(2.0 / draws));
  }
}

}  // namespace
}  // namespace cwswarm

#include "likelihood/pulsar_phase.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "support/signals.hpp"

namespace cwswarm {
namespace {

double chi_square_at(const Projection& projection, std::complex<double> earth_term_s,
                     double phase_rad) {
  return std::norm(projection.whitened -
                   projection.metric.whiten(earth_term_s * (1.0 - std::polar(1.0, -phase_rad))));
}

/// Every chi-square on an even grid of phases that resolves a peak at this S/N many times over.
std::vector<double> chi_squares_all_round(const Projection& projection,
                                          std::complex<double> earth_term_s, double snr) {
  std::vector<double> chi_squares(static_cast<std::size_t>(400 + 40 * snr));
  for (std::size_t n = 0; n < chi_squares.size(); ++n) {
    chi_squares[n] =
        chi_square_at(projection, earth_term_s,
                      two_pi * static_cast<double>(n) / static_cast<double>(chi_squares.size()));
  }
  return chi_squares;
}

TEST(PulsarPhase, BestAndAverageEqualBruteForceForAllStrengthsAndShapes) {
  RandomStream random({.seed = 1}, Purpose::source);
  for (const double axis_ratio : {1.0, 0.999, 0.5, 0.03, 1e-5, 0.0}) {
    for (const double snr : {0.0, 1e-3, 0.5, 2.0, 10.0, 40.0, 1000.0}) {
      for (int trial = 0; trial < 6; ++trial) {
        Projection projection = testing::random_projection(random, axis_ratio);
        const std::complex<double> earth =
            std::polar(snr / projection.metric.major, random.uniform(0, two_pi));
        const double size = trial < 4 ? 1 : random.uniform(0, 2);  // the last ones fit badly
        projection.whitened += projection.metric.whiten(
            size * earth * (1.0 - std::polar(1.0, random.uniform(0, two_pi))));

        const std::vector<double> chi_squares = chi_squares_all_round(projection, earth, snr);
        const double least = *std::min_element(chi_squares.begin(), chi_squares.end());
        const PhaseFit best = best_phase(projection, earth);
        const double tolerance = 1e-10 * (1 + snr * snr);
        EXPECT_LE(best.chi_square, least + tolerance);
        EXPECT_NEAR(best.chi_square, chi_square_at(projection, earth, best.phase_rad), tolerance);

        double mean = 0;
        for (const double chi_square : chi_squares)
          mean += std::exp((least - chi_square) / 2) / static_cast<double>(chi_squares.size());
        EXPECT_NEAR(marginal_term(projection, earth),
                    std::norm(projection.whitened) - least + 2 * std::log(mean), tolerance)
            << axis_ratio << ' ' << snr;
      }
    }
  }
}

TEST(PulsarPhase, AverageNeverExceedsItsBoundAndReachesTheRoundOne) {
  RandomStream random({.seed = 2}, Purpose::source);
  for (int trial = 0; trial < 20000; ++trial) {
    const bool isotropic = trial % 4 != 0;
    Projection projection = testing::random_projection(random, isotropic ? 1 : random.uniform());
    projection.whitened *= std::pow(10, random.uniform(-1.5, 1.5));
    const double power = std::norm(projection.whitened);
    const std::complex<double> half_way =
        0.5 * projection.whitened * projection.metric.axis / projection.metric.major;
    const std::complex<double> earth =
        half_way *
        (1.0 + std::polar(std::pow(10, random.uniform(-3, 1)), random.uniform(0, two_pi)));
    ASSERT_LE(marginal_term(projection, earth),
              (isotropic ? isotropic_marginal_bound(power) : power) + 1e-9);
    if (isotropic) {
      ASSERT_NEAR(marginal_term(projection, half_way), isotropic_marginal_bound(power), 1e-9);
    }
  }
}

// Values of log(scipy.special.i0e(x)).
TEST(PulsarPhase, ScaledBesselHoldsFromZeroToHugeArguments) {
  EXPECT_EQ(log_scaled_bessel_i0(0), 0);
  EXPECT_NEAR(log_scaled_bessel_i0(1), -0.7640856414928213, 1e-12);
  EXPECT_NEAR(log_scaled_bessel_i0(599), -4.116360476632195, 1e-12);
  EXPECT_NEAR(log_scaled_bessel_i0(601), -4.118027840448886, 1e-12);
  EXPECT_NEAR(log_scaled_bessel_i0(1e12), -14.734449091168822, 1e-12);
}

}  // namespace
}  // namespace cwswarm

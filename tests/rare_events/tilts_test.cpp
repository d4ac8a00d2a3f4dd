#include "rare_events/tilts.hpp"

#include <gtest/gtest.h>

#include <Eigen/Cholesky>

#include "kernels/simd_target.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "sampler/weights.hpp"
#include "support/correlated_array.hpp"

namespace cwswarm {
namespace {

/// Of three pulsars, in a bin where their common process matters.
struct TiltedCell {
  explicit TiltedCell(bool is_correlated)
      : data(is_correlated ? testing::correlated_spectrum(testing::correlated_pulsars())
                           : testing::uneven_spectrum(testing::correlated_pulsars(), 2e-9, 2e-8)),
        cell(*data, 5),
        plan(TailShape::both_terms, *data, std::nullopt, 1, cell) {}

  std::unique_ptr<ArraySpectrum> data;
  CellNoise cell;
  TiltPlan plan;
};

/// By the Gaussian density with the dense covariance.
double plain_earth_terms(const TiltedCell& own, const Eigen::VectorXd& deviates, double variance) {
  const Eigen::VectorXcd data = as_complex(deviates);
  std::vector<double> logs;
  for (std::size_t d = 0; d < own.plan.directions(); ++d) {
    const Eigen::MatrixXcd waves = own.plan.waves(own.cell, d).mixed;
    const Eigen::LLT<Eigen::MatrixXcd> root(Eigen::MatrixXcd::Identity(3, 3) +
                                            (variance - 1) * waves * waves.adjoint());
    logs.push_back((data.squaredNorm() - root.matrixL().solve(data).squaredNorm()) / 2 -
                   2 * root.matrixLLT().diagonal().real().array().log().sum());
  }
  return log_mean_exp(logs);
}

double plain_sources(const TiltedCell& own, const Eigen::VectorXd& deviates) {
  const Eigen::VectorXcd data = as_complex(deviates);
  std::vector<double> logs;
  for (std::size_t d = 0; d < own.plan.directions(); ++d) {
    const Polarisations waves = own.plan.waves(own.cell, d);
    for (std::size_t k = 0; k < TiltPlan::sources_per_direction; ++k) {
      const Eigen::Vector2cd amplitudes = own.plan.amplitudes(d, k);
      double log = data.squaredNorm() / 2;
      std::complex<double> overlap;
      for (Eigen::Index j = 0; j < data.size(); ++j) {
        const auto seen = [&](const Eigen::MatrixX2cd& both) {
          return both(j, 0) * amplitudes[0] + both(j, 1) * amplitudes[1];
        };
        const double variance = 1 + std::norm(seen(waves.whitened)) / 2;
        log -= (std::norm(data[j]) + std::norm(seen(waves.mixed))) / (2 * variance) +
               std::log(variance);
        overlap += std::conj(seen(waves.mixed)) * data[j] / variance;
      }
      logs.push_back(log + std::abs(overlap) + log_scaled_bessel_i0(std::abs(overlap)));
    }
  }
  return log_mean_exp(logs);
}

template <class Kernel>
void expect_on_every_target(const Kernel& kernel, double plain) {
  for (const std::string& target : available_simd_targets()) {
    use_simd_target(target);
    EXPECT_NEAR(kernel(), plain, 2e-3) << target;
  }
  use_simd_target(available_simd_targets().front());
}

TEST(Tilts, TheKernelsGiveThePlainDensities) {
  RandomStream random({.seed = 1}, Purpose::tilt);
  for (const bool is_correlated : {false, true}) {
    const TiltedCell own(is_correlated);
    ASSERT_EQ(own.cell.mixing().size() > 0, is_correlated);
    for (const double spread : {1.0, 6.0}) {
      const Eigen::VectorXd deviates = spread * unit_deviates(6, random);
      expect_on_every_target([&] { return own.plan.sources_log_ratio(own.cell, deviates); },
                             plain_sources(own, deviates));
      expect_on_every_target(
          [&] { return own.plan.earth_terms_log_ratio(own.cell, deviates, std::array{9.0F}); },
          plain_earth_terms(own, deviates, 9));
    }
  }
}

// A density that is not that of the draws would give another probability.
TEST(Tilts, WeightedDrawsGiveTheChiSquareTail) {
  constexpr double level = 30;
  const double exact = std::exp(-level / 2) * (1 + level / 2 + level * level / 8);
  RandomStream random({.seed = 2}, Purpose::tilt);
  for (const bool is_correlated : {false, true}) {
    const TiltedCell own(is_correlated);
    for (const auto make : {make_power_tilts, make_earth_tilts, make_source_tilts}) {
      const std::unique_ptr<Tilts> tilts = make(own.plan, own.cell);
      Eigen::ArrayXd weights(60000);
      for (double& weight : weights) {
        const Eigen::VectorXd deviates = tilts->draw(random);
        const double power = deviates.squaredNorm();
        weight = power > level ? std::exp(-tilts->log_ratio(deviates)) : 0;
      }
      const double error = std::sqrt(weights.square().sum()) / static_cast<double>(weights.size());
      EXPECT_LT(error, 0.1 * exact);
      EXPECT_NEAR(weights.mean(), exact, 4 * error);
    }
  }
}

}  // namespace
}  // namespace cwswarm

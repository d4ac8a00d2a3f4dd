#pragma once

#include <Eigen/Cholesky>
#include <Eigen/QR>

#include "support/uneven_array.hpp"

namespace cwswarm::testing {

/// Three uneven pulsars that lie close together and share a sinusoid, so that a correlation
/// matters. Some frequencies of their common process lie above the band.
inline std::vector<TimedPulsar> correlated_pulsars() {
  std::vector<TimedPulsar> timed = uneven_pulsars();
  timed.resize(3);
  timed[1].pulsar.position = {1.3, 0.4};
  timed[2].pulsar.position = {0.9, 0.2};
  for (TimedPulsar& pulsar : timed) {
    for (std::size_t i = 0; i < pulsar.size(); ++i)
      pulsar.residuals_s[i] += 1e-6 * std::sin(two_pi * 7.5e-9 * pulsar.times_s[i]);
    pulsar.power_laws.insert(pulsar.power_laws.begin(), {"fixed", -14.0, 2.0, 4});
    pulsar.power_laws.push_back({.name = "common",
                                 .log10_amplitude = -13.8,
                                 .gamma = 13.0 / 3,
                                 .components = 18,
                                 .span_s = uneven_span_s,
                                 .origin_s = uneven_start_s});
  }
  return timed;
}

/// The red noise and the common process are open. `truths` are the same pulsars under each draw.
inline std::unique_ptr<ArraySpectrum> correlated_spectrum(
    const std::vector<TimedPulsar>& timed,
    const std::vector<std::vector<TimedPulsar>>& truths = {}) {
  const auto shapes_of = [](const std::vector<TimedPulsar>& all) {
    NoiseShapes shapes(all.size());
    for (std::size_t j = 0; j < all.size(); ++j) {
      for (const PowerLaw& law : std::span(all[j].power_laws).last(2))
        shapes[j].push_back({law.log10_amplitude, law.gamma});
    }
    return shapes;
  };
  const NodeLattice lattice = node_lattice(band_grid(uneven_span_s, 8, 2e-9, 2e-8), uneven_start_s,
                                           uneven_start_s + uneven_span_s);
  NoiseVariation noise{.assumed = shapes_of(timed)};
  for (const std::vector<TimedPulsar>& truth : truths) noise.draws.push_back(shapes_of(truth));
  std::vector<Pulsar> pulsars;
  std::vector<CompressedPulsar> compressed;
  for (const TimedPulsar& pulsar : timed) {
    const ReducedPulsar& reduced = noise.pulsars.emplace_back(
        ReducedPulsar::unpacked(PulsarFit(pulsar, TimingModel::quadratic, lattice)
                                    .reduced(std::array<std::size_t, 2>{1, 2})
                                    .packed()));
    compressed.push_back(CompressedPulsar::unpacked(
        reduced.compressed(lattice, noise.assumed[pulsars.size()], "").packed()));
    pulsars.push_back(pulsar.pulsar);
  }
  noise.correlation.emplace(pulsars);
  return make_likelihood_spectrum(pulsars, lattice, compressed, noise);
}

/// The whole array in the time domain, with one row for each arrival time.
struct DenseArray {
  DenseArray(const std::vector<TimedPulsar>& timed, bool is_correlated) {
    std::vector<double> values;
    for (std::size_t j = 0; j < timed.size(); ++j) {
      for (std::size_t i = 0; i < timed[j].size(); ++i) {
        owners.push_back(j);
        times_s.push_back(timed[j].times_s[i] - uneven_start_s);
        values.insert(values.end(), {timed[j].residuals_s[i], timed[j].uncertainties_s[i]});
      }
    }
    const auto size = static_cast<Eigen::Index>(owners.size());
    const auto table = Eigen::Matrix2Xd::Map(values.data(), 2, size);
    residuals = table.row(0);
    covariance = table.row(1).cwiseAbs2().asDiagonal();
    Eigen::MatrixXd design =
        Eigen::MatrixXd::Zero(size, 3 * static_cast<Eigen::Index>(timed.size()));
    for (Eigen::Index a = 0; a < size; ++a) {
      const TimedPulsar& own = timed[owners[a]];
      for (int power = 0; power < 3; ++power)
        design(a, 3 * static_cast<Eigen::Index>(owners[a]) + power) =
            std::pow(times_s[a] / year_s, power);
      for (Eigen::Index b = 0; b < size; ++b) {
        const double lag_s = times_s[a] - times_s[b];
        if (owners[a] == owners[b]) {
          for (const PowerLaw& law : own.power_laws)
            covariance(a, b) += autocovariance(law, law.span_s.value_or(own.span_s()), lag_s);
        } else if (is_correlated) {
          const double angle =
              separation_rad(own.pulsar.position, timed[owners[b]].pulsar.position);
          const double x = (1 - std::cos(angle)) / 2;
          covariance(a, b) = (1.5 * x * std::log(x) - x / 4 + 0.5) *
                             autocovariance(own.power_laws.back(), uneven_span_s, lag_s);
        }
      }
    }
    free_ = Eigen::MatrixXd(design.householderQr().householderQ()).rightCols(size - design.cols());
    root_.compute(free_.transpose() * covariance * free_);
  }

  /// W x, for the inverse covariance W with the timing model projected out.
  [[nodiscard]] Eigen::VectorXd weighted(const Eigen::VectorXd& x) const {
    return free_ * root_.solve(free_.transpose() * x);
  }

  [[nodiscard]] double log_likelihood(const Eigen::VectorXd& x) const {
    return -x.dot(weighted(x)) / 2 - root_.matrixLLT().diagonal().array().log().sum();
  }

  std::vector<std::size_t> owners;
  std::vector<double> times_s;
  Eigen::VectorXd residuals;
  Eigen::MatrixXd covariance;

 private:
  static double autocovariance(const PowerLaw& law, double span_s, double lag_s) {
    double sum = 0;
    for (std::size_t k = 1; k <= law.components; ++k) {
      const double f = static_cast<double>(k) / span_s;
      sum += std::pow(f * year_s, -law.gamma) * std::cos(two_pi * f * lag_s);
    }
    return sum * std::pow(100.0, law.log10_amplitude) * std::pow(year_s, 3) /
           (12 * pi * pi * span_s);
  }

  Eigen::MatrixXd free_;
  Eigen::LLT<Eigen::MatrixXd> root_;
};

}  // namespace cwswarm::testing

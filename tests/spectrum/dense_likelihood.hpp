#pragma once

#include <cmath>
#include <vector>

#include "model/data_set.hpp"

namespace cwswarm::testing {

/// The likelihood by its definition: the whole N x N covariance, in extended precision. The
/// pulsar's rows must be in order of time, and the design matrix of full rank.
class DenseLikelihood {
 public:
  using Column = std::vector<long double>;

  DenseLikelihood(const TimedPulsar& pulsar, const std::vector<Column>& design)
      : root_(covariance(pulsar)) {
    for (std::size_t i = 0; i < root_.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        for (std::size_t k = 0; k < j; ++k) root_[i][j] -= root_[i][k] * root_[j][k];
        root_[i][j] = i == j ? std::sqrt(root_[i][i]) : root_[i][j] / root_[j][j];
      }
    }
    for (const Column& column : design) {
      Column unit = whitened(column);
      const long double norm = std::sqrt(dot(unit, unit));
      for (long double& value : unit) value /= norm;
      timing_.push_back(unit);
    }
  }

  /// dot(whitened(x), whitened(y)) is x^T W y.
  [[nodiscard]] Column whitened(Column x) const {
    for (std::size_t i = 0; i < x.size(); ++i) {
      for (std::size_t k = 0; k < i; ++k) x[i] -= root_[i][k] * x[k];
      x[i] /= root_[i][i];
    }
    for (int pass = 0; pass < 2; ++pass) {
      for (const Column& unit : timing_) {
        const long double share = dot(unit, x);
        for (std::size_t i = 0; i < x.size(); ++i) x[i] -= share * unit[i];
      }
    }
    return x;
  }

  /// Noise in the time domain, from independent unit deviates.
  [[nodiscard]] std::vector<double> coloured(const std::vector<double>& deviates) const {
    std::vector<double> noise(deviates.size());
    for (std::size_t i = 0; i < noise.size(); ++i) {
      for (std::size_t k = 0; k <= i; ++k)
        noise[i] += static_cast<double>(root_[i][k]) * deviates[k];
    }
    return noise;
  }

  static long double dot(const Column& x, const Column& y) {
    long double sum = 0;
    for (std::size_t i = 0; i < x.size(); ++i) sum += x[i] * y[i];
    return sum;
  }

 private:
  static long double power_law(const TimedPulsar& pulsar, const PowerLaw& law, std::size_t i,
                               std::size_t j) {
    const long double span = law.span_s.value_or(pulsar.span_s());
    long double sum = 0;
    for (std::size_t k = 1; k <= law.components; ++k) {
      const long double f = static_cast<long double>(k) / span;
      sum += std::pow(f, -law.gamma) * std::cos(2 * std::numbers::pi_v<long double> * f *
                                                (pulsar.times_s[i] - pulsar.times_s[j]));
    }
    return sum * std::pow(10.0L, 2 * law.log10_amplitude) / (12 * pi * pi) *
           std::pow(static_cast<long double>(year_s), 3 - law.gamma) / span *
           std::pow(1400.0L * 1400 / pulsar.radio_mhz[i] / pulsar.radio_mhz[j],
                    law.chromatic_index);
  }

  static std::vector<Column> covariance(const TimedPulsar& pulsar) {
    std::vector<Column> matrix(pulsar.size(), Column(pulsar.size()));
    std::vector<std::size_t> leader(pulsar.size());
    std::vector<std::size_t> group_size(pulsar.size());
    for (std::size_t i = 0; i < pulsar.size(); ++i) {
      while (leader[i] < i && !(leader[leader[i]] == leader[i] &&
                                pulsar.backend_of[leader[i]] == pulsar.backend_of[i] &&
                                pulsar.times_s[i] - pulsar.times_s[leader[i]] < 1)) {
        ++leader[i];
      }
      ++group_size[leader[i]];
    }
    for (std::size_t i = 0; i < pulsar.size(); ++i) {
      const Backend& backend = pulsar.backends[pulsar.backend_of[i]];
      matrix[i][i] =
          std::pow(backend.efac * std::hypot(pulsar.uncertainties_s[i], backend.t2equad_s), 2) +
          std::pow(backend.tnequad_s, 2);
      for (std::size_t j = 0; j <= i; ++j) {
        if (leader[i] == leader[j] && group_size[leader[i]] > 1)
          matrix[i][j] += std::pow(backend.ecorr_s, 2);
        for (const PowerLaw& law : pulsar.power_laws) matrix[i][j] += power_law(pulsar, law, i, j);
      }
    }
    return matrix;
  }

  std::vector<Column> root_;
  std::vector<Column> timing_;
};

}  // namespace cwswarm::testing

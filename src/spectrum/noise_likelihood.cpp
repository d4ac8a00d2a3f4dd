#include "spectrum/noise_likelihood.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "core/digest.hpp"
#include "core/stop.hpp"
#include "spectrum/block_sizes.hpp"
#include "spectrum/model_columns.hpp"
#include "spectrum/reduced_pulsar.hpp"
#include "spectrum/white_rows.hpp"

namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The prior precision of a timing parameter, as a share of the data's. It stands above the
/// rounding errors, so that columns may depend on each other.
constexpr double timing_precision = 1e-11;

/// A column that adds less than this to the white noise's variance along it is left out.
constexpr double negligible_variance = 1e-6;

std::uint64_t white_digest(const TimedPulsar& pulsar) {
  Digest digest;
  for (const Backend& backend : pulsar.backends) {
    for (const double value : {backend.efac, backend.t2equad_s, backend.tnequad_s, backend.ecorr_s})
      digest.add(value);
  }
  for (const Ecorr& ecorr : pulsar.ecorrs) {
    digest.add(ecorr.name);
    digest.add(ecorr.amplitude_s);
  }
  for (const KnownDelay& delay : pulsar.delays) digest.add(delay.delays_s);
  return digest.value();
}

/// Laws with one digest share their columns, and their variances add.
std::uint64_t columns_digest(const PowerLaw& law) {
  Digest digest;
  digest.add_word(law.components);
  for (const double value : {law.chromatic_index, law.span_s.value_or(0), law.step_hz.value_or(0)})
    digest.add(value);
  digest.add(law.weights);
  return digest.value();
}

Eigen::Map<MatrixXd> as_columns(std::vector<double>& numbers, std::size_t rows) {
  return {numbers.data(), static_cast<Index>(rows), static_cast<Index>(numbers.size() / rows)};
}

double log_determinant_of(const Eigen::LLT<MatrixXd>& root) {
  double sum = 0;
  for (Index k = 0; k < root.rows(); ++k) sum += 2 * std::log(root.matrixLLT()(k, k));
  return sum;
}

}  // namespace

NoiseLikelihood::NoiseLikelihood(const TimedPulsar& pulsar, TimingModel timing_model)
    : white_digest_(white_digest(pulsar)) {
  fix_block_sizes();
  TimedPulsar unit = pulsar;
  unit.power_laws.clear();
  for (PowerLaw law : pulsar.power_laws) {
    if (!first_columns_.emplace(columns_digest(law), columns_).second) continue;
    columns_ += 2 * law.components;
    law.log10_amplitude = unit_shape.log10_amplitude;
    law.gamma = unit_shape.gamma;
    unit.power_laws.push_back(std::move(law));
  }
  const WhiteRows white(pulsar);
  const std::size_t rows = pulsar.size();
  std::vector<double> timing_numbers = timing_model_columns(pulsar, timing_model, white.order());
  std::vector<double> noise_numbers = noise_and_data_columns(unit, white.order());
  Eigen::Map<MatrixXd> timing = as_columns(timing_numbers, rows);
  const Eigen::Map<MatrixXd> noise = as_columns(noise_numbers, rows);

  // The timing parameters' scales must be the same under every noise model.
  const VectorXd errors_s =
      VectorXd::Map(pulsar.uncertainties_s.data(), timing.rows())(white.order());
  for (Index k = 0; k < timing.cols(); ++k) {
    const double norm = VectorXd(timing.col(k).cwiseQuotient(errors_s)).stableNorm();
    if (norm > 0) timing.col(k) /= norm;
  }
  for (std::vector<double>* numbers : {&timing_numbers, &noise_numbers}) {
    for (std::size_t first = 0; first < numbers->size(); first += rows)
      white.whiten({&(*numbers)[first], rows});
  }

  heed_stop();
  MatrixXd gram = MatrixXd::Zero(noise.cols(), noise.cols());
  gram.selfadjointView<Eigen::Lower>().rankUpdate(noise.transpose());
  log_determinant_ = white.log_determinant();
  if (timing.cols() > 0) {
    heed_stop();
    MatrixXd precision = timing_precision * MatrixXd::Identity(timing.cols(), timing.cols());
    precision.selfadjointView<Eigen::Lower>().rankUpdate(timing.transpose());
    const Eigen::LLT<MatrixXd> root(precision);
    MatrixXd absorbed = timing.transpose() * noise;
    root.matrixL().solveInPlace(absorbed);
    gram.selfadjointView<Eigen::Lower>().rankUpdate(absorbed.transpose(), -1);
    log_determinant_ += root.info() == Eigen::Success ? log_determinant_of(root) : -2 * impossible;
  }
  gram_.assign(gram.data(), gram.data() + gram.size());
}

bool NoiseLikelihood::serves(const TimedPulsar& pulsar) const {
  return white_digest(pulsar) == white_digest_ &&
         std::ranges::all_of(pulsar.power_laws, [this](const PowerLaw& law) {
           return first_columns_.contains(columns_digest(law));
         });
}

double NoiseLikelihood::log_likelihood(const TimedPulsar& pulsar) const {
  fix_block_sizes();
  heed_stop();
  const auto count = static_cast<Index>(columns_);
  const auto gram = MatrixXd::Map(gram_.data(), count + 1, count + 1);
  VectorXd variances = VectorXd::Zero(count);
  for (const PowerLaw& law : pulsar.power_laws) {
    auto column = static_cast<Index>(first_columns_.at(columns_digest(law)));
    const double power = std::pow(100.0, law.log10_amplitude - unit_shape.log10_amplitude);
    for (const double per_year : frequencies_per_year(pulsar, law)) {
      variances.segment<2>(column).array() += power * std::pow(per_year, -law.gamma);
      column += 2;
    }
  }
  std::vector<Index> kept;
  for (Index k = 0; k < count; ++k) {
    if (variances[k] * gram(k, k) > negligible_variance) kept.push_back(k);
  }
  const VectorXd scales = variances(kept).cwiseSqrt();
  MatrixXd system = scales.asDiagonal() * MatrixXd(gram(kept, kept)) * scales.asDiagonal();
  system.diagonal().array() += 1;
  const Eigen::LLT<MatrixXd> root(system);
  const VectorXd products = gram.row(count).transpose();
  const VectorXd explained = root.matrixL().solve(VectorXd(scales.cwiseProduct(products(kept))));
  const double value =
      (explained.squaredNorm() - products[count] - log_determinant_of(root) - log_determinant_) / 2;
  return root.info() == Eigen::Success && value > impossible && std::isfinite(value) ? value
                                                                                     : impossible;
}

}  // namespace cwswarm

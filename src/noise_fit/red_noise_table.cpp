#include "noise_fit/red_noise_table.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include "core/stop.hpp"
#include "spectrum/block_sizes.hpp"

namespace cwswarm {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// A step is about twice the narrowest posterior that 100 frequencies give, which a sum over the
// grid then integrates to a few per cent. Usual posteriors are much wider.
constexpr long amplitude_steps = 180;
constexpr long slope_steps = 35;
constexpr PowerLawShape grid_step{
    .log10_amplitude =
        (most_red_noise.log10_amplitude - least_red_noise.log10_amplitude) / amplitude_steps,
    .gamma = most_red_noise.gamma / slope_steps};

// In the variance of a mode of the red noise, relative to that of the other noise.
constexpr double unnoticed_noise = 1e-3;
constexpr double unnoticed_mode = 1e-5;

/// Amplitudes are tried upward until the log-likelihood has fallen by this much.
constexpr double deepest_fall = 30;

/// The products among the data, the common process and the red noise, in this order.
MatrixXd scaled_products(const ReducedPulsar& pulsar, const NoiseFitGrid& grid, double red_gamma) {
  std::vector<PowerLawShape> shapes;
  if (grid.has_red_noise) shapes.push_back({unit_shape.log10_amplitude, red_gamma});
  if (!grid.log10_common.empty()) shapes.push_back({unit_shape.log10_amplitude, grid.common_gamma});
  std::vector<double> factors = pulsar.scales(shapes);
  factors.push_back(1);
  const auto size = static_cast<Index>(factors.size());
  const auto scales = VectorXd::Map(factors.data(), size).asDiagonal();
  return (scales * MatrixXd::Map(pulsar.gram.data(), size, size) * scales).reverse();
}

double variance_over_unit(double log10_amplitude) {
  return std::pow(100.0, log10_amplitude - unit_shape.log10_amplitude);
}

/// From the products among the data and the common process, of which the lower triangle is read.
/// Once they are tridiagonal, each amplitude costs one short recurrence.
std::vector<double> over_common_amplitudes(const MatrixXd& products, const ArrayXd& variances,
                                           double offset) {
  if (products.rows() == 1) return {offset - products(0, 0) / 2};
  const Eigen::Tridiagonalization<MatrixXd> reduced(products);
  const VectorXd diagonal = reduced.diagonal();
  const VectorXd couplings = reduced.subDiagonal().cwiseAbs2();
  constexpr Index pivots_per_logarithm = 10;
  ArrayXd passed_on = ArrayXd::Zero(variances.size());
  ArrayXd pivots(variances.size());
  ArrayXd determinants = ArrayXd::Ones(variances.size());
  ArrayXd twice_values = ArrayXd::Constant(variances.size(), 2 * offset - diagonal[0]);
  for (Index k = diagonal.size() - 1; k > 0; --k) {
    pivots = 1 + variances * (diagonal[k] - passed_on).max(0);
    passed_on = couplings[k - 1] * variances / pivots;
    determinants *= pivots;
    if (k % pivots_per_logarithm != 1) continue;
    twice_values -= determinants.log();
    determinants.setOnes();
  }
  const ArrayXd values = (twice_values + passed_on) / 2;
  return {values.begin(), values.end()};
}

ArrayXd common_variances(const NoiseFitGrid& grid) {
  return ArrayXd::Map(grid.log10_common.data(), static_cast<Index>(grid.log10_common.size()))
      .unaryExpr(&variance_over_unit);
}

}  // namespace

RedNoiseTable::RedNoiseTable(const ReducedPulsar& pulsar, const NoiseFitGrid& grid) {
  fix_block_sizes();
  if (grid.has_red_noise) {
    for (long n = 0; n < slope_steps; ++n)
      add_cells_with_slope((static_cast<double>(n) + 0.5) * grid_step.gamma, pulsar, grid);
  } else {
    cells_.push_back({.log_likelihoods = over_common_amplitudes(scaled_products(pulsar, grid, 0),
                                                                common_variances(grid), 0)});
  }
  for (std::size_t a = 0; a < cells_.front().log_likelihoods.size(); ++a) {
    const std::vector<double> values = log_likelihoods_at(static_cast<double>(a));
    const double peak = std::ranges::max(values);
    double sum = 0;
    for (std::size_t c = 0; c < cells_.size(); ++c)
      sum += static_cast<double>(cells_[c].steps) * std::exp(values[c] - peak);
    log_marginals_.push_back(peak + std::log(sum));
  }
}

void RedNoiseTable::add_cells_with_slope(double gamma, const ReducedPulsar& pulsar,
                                         const NoiseFitGrid& grid) {
  const MatrixXd all = scaled_products(pulsar, grid, gamma);
  const auto red = static_cast<Index>(2 * pulsar.per_year.front().size());
  const Index others = all.rows() - red;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> modes(all.bottomRightCorner(red, red));
  const ArrayXd powers = modes.eigenvalues().array().max(0);  // they rise
  const MatrixXd overlaps = all.topRightCorner(others, red) * modes.eigenvectors();
  const ArrayXd variances = common_variances(grid);

  double best = -std::numeric_limits<double>::infinity();
  for (long n = 0; n < amplitude_steps; ++n) {
    heed_stop();
    const double log10_amplitude = least_red_noise.log10_amplitude +
                                   (static_cast<double>(n) + 0.5) * grid_step.log10_amplitude;
    const double variance = variance_over_unit(log10_amplitude);
    if (n > 0 && variance * powers[red - 1] < unnoticed_noise) {
      ++cells_.back().steps;
      continue;
    }
    const Index count = (variance * powers > unnoticed_mode).count();
    const ArrayXd growths = 1 + variance * powers.tail(count);
    MatrixXd products = all.topLeftCorner(others, others);
    if (count > 0) {
      const MatrixXd absorbed =
          overlaps.rightCols(count) * (variance / growths).sqrt().matrix().asDiagonal();
      products.selfadjointView<Eigen::Lower>().rankUpdate(absorbed, -1);
    }
    const Cell& cell = cells_.emplace_back(Cell{
        .shape = {log10_amplitude, gamma},
        .log_likelihoods = over_common_amplitudes(products, variances, -growths.log().sum() / 2)});
    const double highest = std::ranges::max(cell.log_likelihoods);
    best = std::max(best, highest);
    if (highest < best - deepest_fall) break;
  }
}

std::vector<double> RedNoiseTable::log_likelihoods_at(double place) const {
  const auto below = static_cast<std::size_t>(place);
  const std::size_t above = std::min(below + 1, cells_.front().log_likelihoods.size() - 1);
  std::vector<double> values;
  values.reserve(cells_.size());
  for (const Cell& cell : cells_) {
    values.push_back(std::lerp(cell.log_likelihoods[below], cell.log_likelihoods[above],
                               place - std::floor(place)));
  }
  return values;
}

PowerLawShape RedNoiseTable::likeliest(double place) const {
  const std::vector<double> values = log_likelihoods_at(place);
  double ratios = 0;  // to the first cell, which has no red noise to speak of
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    ratios += static_cast<double>(cells_[c].steps) * std::exp(values[c] - values[0]);
  }
  const double bayes_factor = ratios / (slope_steps * amplitude_steps);
  return cells_[bayes_factor > 1 ? std::ranges::max_element(values) - values.begin() : 0].shape;
}

PowerLawShape RedNoiseTable::draw(double place, double uniform) const {
  std::vector<double> weights = log_likelihoods_at(place);
  const double peak = std::ranges::max(weights);
  for (std::size_t c = 0; c < cells_.size(); ++c)
    weights[c] = static_cast<double>(cells_[c].steps) * std::exp(weights[c] - peak);
  double left = uniform * std::accumulate(weights.begin(), weights.end(), 0.0);
  std::size_t c = 0;
  for (; c + 1 < cells_.size() && left >= weights[c]; ++c) left -= weights[c];
  PowerLawShape shape = cells_[c].shape;
  if (left < weights[c]) {
    shape.log10_amplitude += grid_step.log10_amplitude *
                             std::floor(left / weights[c] * static_cast<double>(cells_[c].steps));
  }
  return shape;
}

}  // namespace cwswarm

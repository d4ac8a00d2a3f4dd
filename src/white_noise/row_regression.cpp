#include "white_noise/row_regression.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/stop.hpp"
#include "kernels/gram_kernels.hpp"
#include "spectrum/block_sizes.hpp"

namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// No prior is wider than the inverse of this, for a column of unit length. The normal equations
/// then keep their factor, also where the columns depend on each other.
constexpr double least_precision = 1e-11;

/// A column is left out if it has less than this share of the white noise along it.
constexpr double unnoticed_share = 0.02;

constexpr std::size_t rows_at_once = 384;

bool is_noticed(double variance, double squared_length) {
  return variance * squared_length > unnoticed_share;
}

double precision_of(double variance, double squared_length) {
  return std::max(1 / variance, least_precision * squared_length);
}

Eigen::Map<VectorXd> as_vector(std::vector<double>& values) {
  return {values.data(), std::ssize(values)};
}

double log_determinant_of(const Eigen::LLT<MatrixXd>& root) {
  if (root.info() != Eigen::Success) return std::numeric_limits<double>::infinity();
  return 2 * root.matrixLLT().diagonal().array().log().sum();
}

/// By panels, to spare the zeros above the diagonal.
MatrixXd inverse_of_triangle(const MatrixXd& lower) {
  constexpr Index panel = 32;
  MatrixXd inverse = MatrixXd::Identity(lower.rows(), lower.rows());
  for (Index first = 0; first < lower.rows(); first += panel) {
    heed_stop();
    const Index rest = lower.rows() - first;
    lower.bottomRightCorner(rest, rest)
        .triangularView<Eigen::Lower>()
        .solveInPlace(inverse.block(first, first, rest, std::min(panel, rest)));
  }
  return inverse;
}

}  // namespace

OpenColumns::Terms OpenColumns::terms(const VectorXd& variances) const {
  heed_stop();
  Index count = variances.size();
  while (count > 0 && !is_noticed(variances[count - 1], squared_lengths[count - 1])) --count;
  if (count == 0) return without;
  const VectorXd precisions =
      variances.head(count).binaryExpr(squared_lengths.head(count), &precision_of);
  MatrixXd system = gram.topLeftCorner(count, count);
  system.diagonal() += precisions;
  const Eigen::LLT<MatrixXd> root(system);
  const VectorXd explained = root.matrixL().solve(with_data.head(count));
  return {std::max(0.0, without.chi_square - explained.squaredNorm()),
          without.log_determinant + log_determinant_of(root) - precisions.array().log().sum()};
}

double OffsetProducts::white_product(std::size_t first, const Places& second) const {
  double sum = 0;
  for (const auto& [place, value] : weighted[first])
    sum += std::ranges::binary_search(second, place) ? value : 0;
  return sum;
}

struct RowRegression::Factored {
  std::vector<Index> columns;
  VectorXd precisions;
  Eigen::LLT<MatrixXd> root;
  double log_determinant = 0;  ///< of the covariance, up to a constant
};

RowRegression::RowRegression(WhiteRows white, std::vector<double> residuals_s,
                             std::vector<double> timing, std::vector<double> others)
    : white_(std::move(white)),
      residuals_s_(std::move(residuals_s)),
      timing_columns_(static_cast<Index>(timing.size() / rows())) {
  fix_block_sizes();
  Eigen::Map<MatrixXd> design(timing.data(), std::ssize(residuals_s_), timing_columns_);
  for (Index k = 0; k < timing_columns_; ++k) {
    const double largest = design.col(k).cwiseAbs().maxCoeff();
    if (largest > 0) design.col(k) *= 1 / largest;
  }
  keep(std::move(timing));
  keep(std::move(others));
  sum_all_rows();
  take_data();
  timing_rank_ = static_cast<std::size_t>(
      std::lround(solve(VectorXd::Zero(gram_.rows() - timing_columns_)).fitted_freedom));
}

void RowRegression::keep(std::vector<double> columns) {
  const std::vector<double>& block = blocks_.emplace_back(std::move(columns));
  for (std::size_t first = 0; first < block.size(); first += rows())
    columns_.push_back(&block[first]);
}

Eigen::Map<const VectorXd> RowRegression::column(Index k) const {
  return {columns_[static_cast<std::size_t>(k)], std::ssize(residuals_s_)};
}

/// X^T N^-1 values.
VectorXd RowRegression::products_with(std::vector<double> values) const {
  heed_stop();
  white_.whiten(values);
  for (const WhiteRows::Group& group : white_.groups())
    white_.whiten_transposed(group, &values[group.first]);
  VectorXd products(std::ssize(columns_));
  for (Index k = 0; k < products.size(); ++k) products[k] = column(k).dot(as_vector(values));
  return products;
}

void RowRegression::take_data() {
  with_data_ = products_with(residuals_s_);
  std::vector<double> whitened = residuals_s_;
  white_.whiten(whitened);
  data_square_ = as_vector(whitened).squaredNorm();
}

void RowRegression::add_groups(std::span<const std::size_t> groups, double sign) {
  std::vector<double> buffer;
  while (!groups.empty()) {
    std::size_t taken = 0;
    std::size_t height = 0;
    while (taken < groups.size() && height < rows_at_once)
      height += white_.groups()[groups[taken++]].count;
    buffer.resize(height * columns_.size());
    double* next = buffer.data();
    for (const double* values : columns_) {
      for (const std::size_t number : groups.first(taken)) {
        const WhiteRows::Group& group = white_.groups()[number];
        white_.copy_whitened(group, values + group.first, next);
        next += group.count;
      }
    }
    add_gram_matrix(buffer, columns_.size(), sign,
                    {gram_.data(), static_cast<std::size_t>(gram_.size())});
    groups = groups.subspan(taken);
  }
}

void RowRegression::sum_all_rows() {
  gram_.setZero(std::ssize(columns_), std::ssize(columns_));
  std::vector<std::size_t> groups(white_.groups().size());
  std::iota(groups.begin(), groups.end(), 0);
  add_groups(groups, 1);
  squared_lengths_ = gram_.diagonal();
}

std::vector<std::size_t> RowRegression::groups_with(const Places& places) const {
  const std::vector<WhiteRows::Group>& all = white_.groups();
  std::vector<std::size_t> groups;
  for (const std::size_t place : places) {
    const auto after = std::ranges::upper_bound(all, place, {}, &WhiteRows::Group::first);
    groups.push_back(static_cast<std::size_t>(after - all.begin()) - 1);
  }
  std::ranges::sort(groups);
  groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
  return groups;
}

void RowRegression::reweigh(WhiteRows white, const Places& changed) {
  const std::vector<std::size_t> groups = groups_with(changed);
  add_groups(groups, -1);
  white_ = std::move(white);
  add_groups(groups, 1);
  if (changed.empty()) sum_all_rows();
  take_data();
}

void RowRegression::append(std::vector<double> columns) {
  const Index old = gram_.rows();
  keep(std::move(columns));
  const Index count = std::ssize(columns_);
  gram_.conservativeResizeLike(MatrixXd::Zero(count, count));
  squared_lengths_.conservativeResize(count);
  for (Index k = old; k < count; ++k) {
    gram_.row(k) = products_with({column(k).begin(), column(k).end()});
    squared_lengths_[k] = gram_(k, k);
  }
  take_data();
}

void RowRegression::remove_last_appended() {
  columns_.resize(columns_.size() - blocks_.back().size() / rows());
  blocks_.pop_back();
  const Index count = std::ssize(columns_);
  gram_.conservativeResize(count, count);
  squared_lengths_.conservativeResize(count);
  with_data_.conservativeResize(count);
}

RowRegression::Factored RowRegression::factored(const VectorXd& variances) const {
  heed_stop();
  Factored result;
  std::vector<double> precisions;
  for (Index k = 0; k < gram_.rows(); ++k) {
    const bool is_timing = k < timing_columns_;
    const double variance =
        is_timing ? std::numeric_limits<double>::infinity() : variances[k - timing_columns_];
    if (!is_noticed(variance, squared_lengths_[k])) continue;
    result.columns.push_back(k);
    precisions.push_back(precision_of(variance, squared_lengths_[k]));
    if (!is_timing) result.log_determinant -= std::log(precisions.back());
  }
  result.precisions = as_vector(precisions);
  MatrixXd system = gram_(result.columns, result.columns);
  system.diagonal() += result.precisions;
  result.root.compute(system);
  result.log_determinant += log_determinant_of(result.root) + white_.log_determinant();
  return result;
}

OpenColumns RowRegression::open(const VectorXd& variances, Index first, Index count) const {
  VectorXd closed = variances;
  closed.segment(first, count).setZero();
  const Factored fixed = factored(closed);
  first += timing_columns_;
  MatrixXd overlap(std::ssize(fixed.columns), count + 1);
  for (Index i = 0; i < overlap.rows(); ++i) {
    const Index k = fixed.columns[static_cast<std::size_t>(i)];
    for (Index n = 0; n < count; ++n)
      overlap(i, n) = gram_(std::max(k, first + n), std::min(k, first + n));
    overlap(i, count) = with_data_[k];
  }
  if (overlap.rows() > 0) fixed.root.matrixL().solveInPlace(overlap);
  OpenColumns result{.gram = gram_.block(first, first, count, count),
                     .with_data = with_data_.segment(first, count) -
                                  overlap.leftCols(count).transpose() * overlap.col(count),
                     .squared_lengths = squared_lengths_.segment(first, count),
                     .without = {std::max(0.0, data_square_ - overlap.col(count).squaredNorm()),
                                 fixed.log_determinant}};
  add_gram_matrix({overlap.data(), static_cast<std::size_t>(overlap.rows() * count)},
                  static_cast<std::size_t>(count), -1,
                  {result.gram.data(), static_cast<std::size_t>(result.gram.size())});
  return result;
}

RowSolution RowRegression::solve(const VectorXd& variances) {
  const Factored system = factored(variances);
  RowSolution solution{.columns = system.columns,
                       .inverse_root = inverse_of_triangle(system.root.matrixLLT())};
  const VectorXd coefficients = system.root.solve(VectorXd(with_data_(system.columns)));
  solution.fitted_freedom =
      static_cast<double>(coefficients.size()) -
      solution.inverse_root.colwise().squaredNorm().dot(system.precisions.transpose());
  std::vector<double> timing_s(rows());
  std::vector<double> others_s(rows());
  for (Index i = 0; i < coefficients.size(); ++i) {
    const Index k = system.columns[static_cast<std::size_t>(i)];
    as_vector(k < timing_columns_ ? timing_s : others_s) += coefficients[i] * column(k);
  }
  solution.residuals_s = residuals_s_;
  as_vector(solution.residuals_s) -= as_vector(timing_s) + as_vector(others_s);
  solution.whitened = solution.residuals_s;
  white_.whiten(solution.whitened);
  solution.weighted = solution.whitened;
  for (const WhiteRows::Group& group : white_.groups())
    white_.whiten_transposed(group, &solution.weighted[group.first]);
  // Chi-square is a difference from r^T N^-1 r, and feels the prior of a large timing model.
  if (data_square_ > 1e4 * as_vector(solution.whitened).squaredNorm()) {
    as_vector(residuals_s_) -= as_vector(timing_s);
    take_data();
  }
  return solution;
}

OffsetProducts RowRegression::products(const RowSolution& solution,
                                       std::span<const Places> offsets) const {
  OffsetProducts result;
  MatrixXd on_columns = MatrixXd::Zero(std::ssize(solution.columns), std::ssize(offsets));
  for (Index n = 0; n < on_columns.cols(); ++n) {
    heed_stop();
    const Places& places = offsets[static_cast<std::size_t>(n)];
    auto& weighted = result.weighted.emplace_back();
    for (const std::size_t number : groups_with(places)) {
      const WhiteRows::Group& group = white_.groups()[number];
      std::vector<double> values(group.count);
      for (std::size_t i = 0; i < group.count; ++i)
        values[i] = std::ranges::binary_search(places, group.first + i) ? 1 : 0;
      white_.whiten(group, values.data(), 1);
      white_.whiten_transposed(group, values.data());
      for (std::size_t i = 0; i < group.count; ++i)
        weighted.emplace_back(group.first + i, values[i]);
      for (Index i = 0; i < on_columns.rows(); ++i) {
        on_columns(i, n) += column(solution.columns[static_cast<std::size_t>(i)])
                                .segment(static_cast<Index>(group.first), std::ssize(values))
                                .dot(as_vector(values));
      }
    }
  }
  result.absorbed = on_columns;
  if (on_columns.size() > 0)
    result.absorbed.noalias() = solution.inverse_root.triangularView<Eigen::Lower>() * on_columns;
  return result;
}

}  // namespace cwswarm

#include "products/noise_update.hpp"

#include <Eigen/Cholesky>

#include "spectrum/block_sizes.hpp"

// With the laws' columns F, their scales S and R R^T = I + S F^T W F S, the product of two series x
// and y falls by the product of R^-1 S F^T W x with R^-1 S F^T W y.
namespace cwswarm {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

template <class Values>
auto with_rows(std::size_t rows, Values& values) {
  return MatrixXd::Map(values.data(), static_cast<Index>(rows),
                       static_cast<Index>(values.size() / std::max<std::size_t>(rows, 1)));
}

/// R^-1 S times the rows of F in `products`.
MatrixXd explained(const std::vector<double>& root, const std::vector<double>& scales,
                   const Eigen::Ref<const MatrixXd>& products) {
  const auto count = static_cast<Index>(scales.size());
  MatrixXd parts = VectorXd::Map(scales.data(), count).asDiagonal() * products.topRows(count);
  with_rows(scales.size(), root).triangularView<Eigen::Lower>().solveInPlace(parts);
  return parts;
}

}  // namespace

NoiseUpdate::NoiseUpdate(ReducedPulsar pulsar, std::string name)
    : pulsar_(std::move(pulsar)), name_(std::move(name)), products_(pulsar_.covariance) {
  fix_block_sizes();
}

void NoiseUpdate::set(std::span<const PowerLawShape> shapes) {
  std::vector<double> scales = pulsar_.scales(shapes);
  const auto count = static_cast<Index>(scales.size());
  const auto diagonal = VectorXd::Map(scales.data(), count).asDiagonal();
  std::vector<double> root(scales.size() * scales.size());
  auto precision = with_rows(scales.size(), root);
  precision =
      diagonal * with_rows(scales.size() + 1, pulsar_.gram).topLeftCorner(count, count) * diagonal;
  precision.diagonal().array() += 1;
  if (Eigen::LLT<Eigen::Ref<MatrixXd>>(precision).info() != Eigen::Success ||
      !precision.diagonal().allFinite()) {
    refuse_overwhelming_noise(name_);
  }
  scales_ = std::move(scales);
  root_ = std::move(root);
}

void NoiseUpdate::subtract(std::span<const double> signal) {
  const std::size_t count = pulsar_.columns();
  const auto last = static_cast<Index>(count);
  const auto coefficients = VectorXd::Map(signal.data(), static_cast<Index>(signal.size()));
  auto gram = with_rows(count + 1, pulsar_.gram);
  auto on_functions = with_rows(count + 1, pulsar_.on_nodes);
  const VectorXd with_signal = on_functions * coefficients;
  const VectorXd weighted = with_rows(signal.size(), pulsar_.covariance) * coefficients;
  gram.col(last) -= with_signal;
  gram.row(last) -= with_signal.transpose();
  gram(last, last) += coefficients.dot(weighted);
  on_functions.row(last) -= weighted.transpose();
}

double NoiseUpdate::log_likelihood() const {
  const auto data = with_rows(scales_.size() + 1, pulsar_.gram).rightCols<1>();
  return (explained(root_, scales_, data).squaredNorm() - data[data.size() - 1]) / 2 -
         with_rows(scales_.size(), root_).diagonal().array().log().sum();
}

WidebandPulsar NoiseUpdate::products(std::size_t first, std::size_t length) {
  const std::size_t count = scales_.size();
  const auto on_functions = with_rows(count + 1, pulsar_.on_nodes);
  const auto functions = static_cast<std::size_t>(on_functions.cols());
  const auto start = static_cast<Index>(first);
  const auto size = static_cast<Index>(length);
  auto block = with_rows(functions, products_).block(start, start, size, size);
  block = with_rows(functions, pulsar_.covariance).block(start, start, size, size);
  WidebandPulsar result{.products = products_, .data = std::vector<double>(functions)};
  auto data = VectorXd::Map(result.data.data(), on_functions.cols());
  data = on_functions.bottomRows<1>().transpose();
  if (count == 0) return result;

  block.selfadjointView<Eigen::Lower>().rankUpdate(
      explained(root_, scales_, on_functions.middleCols(start, size)).transpose(), -1);
  block.triangularView<Eigen::StrictlyUpper>() = block.transpose();
  VectorXd mean = explained(root_, scales_, with_rows(count + 1, pulsar_.gram).rightCols<1>());
  with_rows(count, root_).triangularView<Eigen::Lower>().transpose().solveInPlace(mean);
  data -= on_functions.topRows(mean.size()).transpose() *
          mean.cwiseProduct(VectorXd::Map(scales_.data(), mean.size()));
  return result;
}

}  // namespace cwswarm

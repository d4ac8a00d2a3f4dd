#include "spectrum/compressed_pulsar.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <numeric>

#include "core/stop.hpp"
#include "spectrum/packing.hpp"

namespace cwswarm {
namespace {

constexpr Eigen::Index panel_width = 16;

template <typename Value>
auto as_column(std::span<Value> values) {
  using Vector = std::conditional_t<std::is_const_v<Value>, const Eigen::VectorXd, Eigen::VectorXd>;
  return Eigen::Map<Vector>(values.data(), static_cast<Eigen::Index>(values.size()));
}

/// Calls visit(first, panel) with the columns from `first` on, and their rows from `first` down.
template <typename Visit>
void for_each_panel(const double* values, std::size_t nodes, std::size_t rank, Visit visit) {
  const auto columns = static_cast<Eigen::Index>(rank);
  for (Eigen::Index first = 0; first < columns; first += panel_width) {
    const Eigen::Map<const Eigen::MatrixXd> panel(values, static_cast<Eigen::Index>(nodes) - first,
                                                  std::min(panel_width, columns - first));
    visit(first, panel);
    values += panel.size();
  }
}

}  // namespace

NodeFactor::NodeFactor(std::span<const double> covariance, std::size_t nodes, double floor)
    : order_(nodes) {
  const auto size = static_cast<Eigen::Index>(nodes);
  const Eigen::Map<const Eigen::MatrixXd> matrix(covariance.data(), size, size);
  std::iota(order_.begin(), order_.end(), 0);
  Eigen::MatrixXd lower = Eigen::MatrixXd::Zero(size, size);
  Eigen::VectorXd unexplained = matrix.diagonal();
  Eigen::Index done = 0;
  for (; done < size; ++done) {
    heed_stop();
    const Eigen::Index left = size - done;
    Eigen::Index best = 0;
    const double pivot = unexplained.tail(left).maxCoeff(&best);
    if (!(pivot > floor)) break;
    std::swap(order_[done], order_[done + best]);
    std::swap(unexplained[done], unexplained[done + best]);
    lower.row(done).head(done).swap(lower.row(done + best).head(done));

    auto column = lower.col(done).tail(left);
    const double* const source = &covariance[order_[done] * nodes];
    for (Eigen::Index i = 0; i < left; ++i) column[i] = source[order_[done + i]];
    const Eigen::VectorXd pivot_row = lower.row(done).head(done);
    column.noalias() -= lower.bottomLeftCorner(left, done) * pivot_row;
    column[0] = pivot;
    column /= std::sqrt(pivot);
    unexplained.tail(left) -= column.cwiseAbs2();
  }
  rank_ = static_cast<std::size_t>(done);
  for (Eigen::Index k = 0; k < done; ++k) {
    const double* const top = lower.col(k).data();
    panels_.insert(panels_.end(), top + k / panel_width * panel_width, top + size);
  }
}

void NodeFactor::multiply(std::span<const double> unit, std::span<double> on_nodes,
                          std::span<double> scratch) const {
  auto sum = as_column(scratch.first(nodes()));
  sum.setZero();
  for_each_panel(panels_.data(), nodes(), rank_, [&](Eigen::Index first, const auto& panel) {
    sum.tail(panel.rows()).noalias() += panel * as_column(unit).segment(first, panel.cols());
  });
  for (std::size_t i = 0; i < nodes(); ++i) on_nodes[order_[i]] = scratch[i];
}

void NodeFactor::multiply_transposed(std::span<const double> on_nodes, std::span<double> unit,
                                     std::span<double> scratch) const {
  for (std::size_t i = 0; i < nodes(); ++i) scratch[i] = on_nodes[order_[i]];
  const auto pivoted = as_column(scratch.first(nodes()));
  for_each_panel(panels_.data(), nodes(), rank_, [&](Eigen::Index first, const auto& panel) {
    as_column(unit).segment(first, panel.cols()).noalias() =
        panel.transpose() * pivoted.tail(panel.rows());
  });
}

void NodeFactor::append_to(std::vector<double>& numbers) const {
  numbers.push_back(static_cast<double>(rank_));
  append_counted(order_, numbers);
  append_counted(panels_, numbers);
}

NodeFactor NodeFactor::take_from(std::span<const double>& numbers) {
  NodeFactor factor;
  factor.rank_ = static_cast<std::size_t>(take_number(numbers));
  factor.order_ = take_counted<std::size_t>(numbers);
  factor.panels_ = take_counted<double>(numbers);
  return factor;
}

std::vector<double> CompressedPulsar::packed() const {
  std::vector<double> numbers{static_cast<double>(first_node), chi_square,
                              static_cast<double>(timing_rank)};
  factor.append_to(numbers);
  free_noise.rest.append_to(numbers);
  for (const std::vector<double>* values :
       {&observed, &free_noise.loadings, &free_noise.common_precision, &free_noise.common_mean})
    append_counted(*values, numbers);
  for (const Metric& metric : metrics) {
    numbers.insert(numbers.end(),
                   {metric.axis.real(), metric.axis.imag(), metric.major, metric.minor});
  }
  numbers.shrink_to_fit();
  return numbers;
}

CompressedPulsar CompressedPulsar::unpacked(std::span<const double> numbers) {
  CompressedPulsar pulsar;
  pulsar.first_node = static_cast<std::int64_t>(take_number(numbers));
  pulsar.chi_square = take_number(numbers);
  pulsar.timing_rank = static_cast<std::size_t>(take_number(numbers));
  pulsar.factor = NodeFactor::take_from(numbers);
  FreeNoise& parts = pulsar.free_noise;
  parts.rest = NodeFactor::take_from(numbers);
  for (std::vector<double>* values :
       {&pulsar.observed, &parts.loadings, &parts.common_precision, &parts.common_mean})
    *values = take_counted<double>(numbers);
  pulsar.metrics.reserve(numbers.size() / 4);
  for (; !numbers.empty(); numbers = numbers.subspan(4)) {
    pulsar.metrics.push_back(
        {.axis = {numbers[0], numbers[1]}, .major = numbers[2], .minor = numbers[3]});
  }
  return pulsar;
}

}  // namespace cwswarm

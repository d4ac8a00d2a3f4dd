#include "spectrum/reduced_pulsar.hpp"

#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <numeric>

#include "core/stop.hpp"
#include "cwswarm/errors.hpp"
#include "spectrum/block_sizes.hpp"
#include "spectrum/node_metrics.hpp"
#include "spectrum/packing.hpp"

namespace cwswarm {
namespace {

/// The symmetric matrix less rows^T rows.
void subtract_gram(Eigen::MatrixXd& matrix, const Eigen::MatrixXd& rows) {
  heed_stop();
  if (rows.size() == 0) return;
  matrix.selfadjointView<Eigen::Lower>().rankUpdate(rows.transpose(), -1);
  matrix.triangularView<Eigen::StrictlyUpper>() = matrix.transpose();
}

std::vector<double> entries_of(const Eigen::MatrixXd& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

}  // namespace

void refuse_overwhelming_noise(const std::string& pulsar) {
  throw InputError(
      fmt::format("pulsar {}: a power law is over 1e8 times the white noise, too strong to "
                  "compute with; check its amplitude and gamma",
                  pulsar));
}

std::size_t ReducedPulsar::columns() const {
  std::size_t count = 0;
  for (const std::vector<double>& law : per_year) count += 2 * law.size();
  return count;
}

std::vector<double> ReducedPulsar::scales(std::size_t law, PowerLawShape shape) const {
  const double amplitude = std::pow(10.0, shape.log10_amplitude - unit_shape.log10_amplitude);
  std::vector<double> factors;
  for (const double frequency : per_year[law])
    factors.insert(factors.end(), 2, amplitude * std::pow(frequency, -shape.gamma / 2));
  return factors;
}

std::vector<double> ReducedPulsar::scales(std::span<const PowerLawShape> shapes) const {
  std::vector<double> factors;
  for (std::size_t law = 0; law < per_year.size(); ++law)
    std::ranges::copy(scales(law, shapes[law]), std::back_inserter(factors));
  return factors;
}

CompressedPulsar ReducedPulsar::compressed(const NodeLattice& lattice,
                                           std::span<const PowerLawShape> shapes,
                                           const std::string& name) const {
  using Eigen::MatrixXd;
  using Eigen::VectorXd;
  fix_block_sizes();
  const auto count = static_cast<Eigen::Index>(columns());
  const Eigen::Index nodes = static_cast<Eigen::Index>(on_nodes.size()) / (count + 1);
  const auto products = MatrixXd::Map(gram.data(), count + 1, count + 1);
  const auto projections = MatrixXd::Map(on_nodes.data(), count + 1, nodes);
  const VectorXd factors = VectorXd::Map(scales(shapes).data(), count);

  // With R R^T = I + F^T W F, the coefficients' precision given the data.
  MatrixXd precision =
      factors.asDiagonal() * products.topLeftCorner(count, count) * factors.asDiagonal();
  precision.diagonal().array() += 1;
  const Eigen::LLT<MatrixXd> root(precision);
  VectorXd explained = factors.cwiseProduct(products.col(count).head(count));
  MatrixXd noise = factors.asDiagonal() * projections.topRows(count);
  if (count > 0) {
    root.matrixL().solveInPlace(explained);
    root.matrixL().solveInPlace(noise);
  }
  if (root.info() != Eigen::Success || !explained.allFinite()) refuse_overwhelming_noise(name);

  MatrixXd whole = MatrixXd::Map(covariance.data(), nodes, nodes);
  subtract_gram(whole, noise);
  const auto size = static_cast<std::size_t>(nodes);
  const std::span<const double> entries(whole.data(), size * size);
  CompressedPulsar pulsar{
      .first_node = first_node,
      .factor = NodeFactor(entries, size, pivot_floor),
      .observed = entries_of(projections.row(count).transpose() - noise.transpose() * explained),
      .chi_square = std::max(0.0, products(count, count) - explained.squaredNorm()),
      .timing_rank = timing_rank};
  pulsar.metrics = node_metrics(lattice, first_node, entries, pulsar.factor, weight);

  FreeNoise& parts = pulsar.free_noise;
  if (count > 0) {
    root.matrixU().solveInPlace(noise);
    root.matrixU().solveInPlace(explained);
    const auto common = static_cast<Eigen::Index>(2 * per_year.back().size());
    const MatrixXd corner =
        root.matrixLLT().bottomRightCorner(common, common).triangularView<Eigen::Lower>();
    parts.common_precision = entries_of(corner * corner.transpose());
    parts.common_mean = entries_of(explained.tail(common));
  }
  parts.loadings = entries_of(noise.transpose());
  subtract_gram(whole, noise);
  parts.rest = NodeFactor(entries, size, pivot_floor);
  return pulsar;
}

ReducedPulsar ReducedPulsar::with_noise_times(double factor) const {
  ReducedPulsar scaled = *this;
  const double share = 1 / (factor * factor);
  for (std::vector<double>* matrix : {&scaled.covariance, &scaled.on_nodes, &scaled.gram}) {
    for (double& entry : *matrix) entry *= share;
  }
  scaled.weight *= share;
  scaled.pivot_floor *= share;
  return scaled;
}

void ReducedPulsar::shorten_last_law(std::size_t components) {
  using Eigen::MatrixXd;
  const auto rows = static_cast<Eigen::Index>(columns() + 1);
  per_year.back().resize(components);
  std::vector<Eigen::Index> kept(columns());
  std::iota(kept.begin(), kept.end(), 0);
  kept.push_back(rows - 1);
  const Eigen::Index nodes = std::ssize(on_nodes) / rows;
  on_nodes = entries_of(MatrixXd::Map(on_nodes.data(), rows, nodes)(kept, Eigen::seqN(0, nodes)));
  gram = entries_of(MatrixXd::Map(gram.data(), rows, rows)(kept, kept));
}

ReducedPulsar ReducedPulsar::on_functions(const WidebandModel& wideband, std::size_t offset) const {
  using Eigen::MatrixXd;
  fix_block_sizes();
  const auto rows = static_cast<Eigen::Index>(columns() + 1);
  const Eigen::Index nodes = std::ssize(on_nodes) / rows;
  const auto count = static_cast<Eigen::Index>(wideband.basis.functions());
  const MatrixXd functions =
      MatrixXd::Map(wideband.functions.data(), std::ssize(wideband.functions) / count, count)
          .middleRows(static_cast<Eigen::Index>(offset), nodes);
  const MatrixXd weighted = MatrixXd::Map(covariance.data(), nodes, nodes) * functions;
  return {.per_year = per_year,
          .covariance = entries_of(functions.transpose() * weighted),
          .on_nodes = entries_of(MatrixXd::Map(on_nodes.data(), rows, nodes) * functions),
          .gram = gram};
}

std::vector<double> ReducedPulsar::packed() const {
  std::vector<double> numbers{static_cast<double>(first_node), static_cast<double>(timing_rank),
                              weight, pivot_floor};
  for (const std::vector<double>* matrix : {&covariance, &on_nodes, &gram})
    append_counted(*matrix, numbers);
  for (const std::vector<double>& law : per_year) append_counted(law, numbers);
  return numbers;
}

ReducedPulsar ReducedPulsar::unpacked(std::span<const double> numbers) {
  ReducedPulsar pulsar{.first_node = static_cast<std::int64_t>(take_number(numbers)),
                       .timing_rank = static_cast<std::size_t>(take_number(numbers)),
                       .weight = take_number(numbers),
                       .pivot_floor = take_number(numbers)};
  for (std::vector<double>* matrix : {&pulsar.covariance, &pulsar.on_nodes, &pulsar.gram})
    *matrix = take_counted<double>(numbers);
  while (!numbers.empty()) pulsar.per_year.push_back(take_counted<double>(numbers));
  return pulsar;
}

}  // namespace cwswarm

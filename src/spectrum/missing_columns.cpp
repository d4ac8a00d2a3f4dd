#include "spectrum/missing_columns.hpp"

#include <Eigen/QR>
#include <numeric>

#include "core/random.hpp"
#include "spectrum/block_sizes.hpp"
#include "spectrum/model_columns.hpp"

namespace cwswarm {
namespace {

/// The share of a column that a timing model may leave over, and still count as having it. A real
/// one has the spin in the pulsar's own time, the Earth's eccentric orbit, and steps of DMX.
double tolerated_remainder(TimingColumn column) {
  return column <= TimingColumn::spin_down ? 1e-3 : 0.1;
}

/// Adds the rows up in `groups` sums with random signs (a CountSketch). Linear relations among the
/// columns stay exact, lengths stay about the same, and a QR no longer depends on the rows' number.
Eigen::MatrixXd summed_rows(const std::vector<double>& columns, std::size_t rows,
                            std::size_t groups) {
  RandomStream random({}, Purpose::noise_draw);
  std::vector<double> signs(rows);
  for (double& sign : signs) sign = random.uniform() < 0.5 ? -1 : 1;
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(groups),
                                               static_cast<Eigen::Index>(columns.size() / rows));
  for (Eigen::Index k = 0; k < sums.cols(); ++k) {
    const double* column = &columns[static_cast<std::size_t>(k) * rows];
    for (std::size_t first = 0; first < rows; first += groups) {
      const auto count = static_cast<Eigen::Index>(std::min(groups, rows - first));
      sums.col(k).head(count) += Eigen::VectorXd::Map(column + first, count)
                                     .cwiseProduct(Eigen::VectorXd::Map(&signs[first], count));
    }
    sums.col(k).stableNormalize();
  }
  return sums;
}

void remove_directions(const std::vector<Eigen::VectorXd>& basis, Eigen::VectorXd& column) {
  for (const Eigen::VectorXd& direction : basis) column -= direction.dot(column) * direction;
}

}  // namespace

std::vector<TimingColumn> missing_columns(const TimedPulsar& pulsar, TimingModel model,
                                          const std::vector<TimingColumn>& wanted) {
  constexpr double rounding = 1e-11;
  fix_block_sizes();
  const std::size_t rows = pulsar.size();
  std::vector<std::size_t> order(rows);
  std::iota(order.begin(), order.end(), 0);
  const std::vector<double> present = timing_model_columns(pulsar, model, order);
  const std::size_t groups = std::min(rows, 2 * (present.size() / rows) + 100);
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> timing(summed_rows(present, rows, groups));
  timing.setThreshold(rounding);

  std::vector<TimingColumn> missing;
  std::vector<Eigen::VectorXd> earlier;
  std::vector<Eigen::VectorXd> added;
  for (const TimingColumn kind : wanted) {
    Eigen::VectorXd column = summed_rows(pulsar.timing_column(kind), rows, groups);
    remove_directions(earlier, column);
    if (column.norm() < rounding) continue;
    earlier.push_back(column.normalized());
    Eigen::VectorXd remainder = timing.householderQ().transpose() * earlier.back();
    remainder.head(timing.rank()).setZero();
    remove_directions(added, remainder);
    if (remainder.norm() < tolerated_remainder(kind)) continue;
    added.push_back(remainder.normalized());
    missing.push_back(kind);
  }
  return missing;
}

}  // namespace cwswarm

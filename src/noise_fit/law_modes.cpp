#include "noise_fit/law_modes.hpp"

#include <Eigen/Eigenvalues>

#include "core/stop.hpp"
#include "kernels/gram_kernels.hpp"
#include "kernels/noise_kernels.hpp"
#include "spectrum/block_sizes.hpp"

namespace cwswarm {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

// Directions that the columns reach with less of their power are lost in rounding, or too faint.
constexpr double least_low_share = 1e-10;
constexpr double least_high_share = 1e-6;

/// The high modes are exact for this index. Only flat laws reach them.
constexpr double high_gamma = 1.5;

/// Of the variance of a mode of the common process, relative to that of the fixed noise.
constexpr double unnoticed_common_mode = 0.05;

VectorXd scales_of(const ReducedPulsar& pulsar, std::size_t law, double gamma, Index count) {
  if (count == 0) return {};
  return VectorXd::Map(pulsar.scales(law, {unit_shape.log10_amplitude, gamma}).data(), count);
}

}  // namespace

Modes modes_of(const MatrixXd& covariance, double least_share) {
  if (covariance.size() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(covariance);
  const ArrayXd powers = solver.eigenvalues().array().max(0);
  const Index count =
      least_share > 0 ? (powers > least_share * powers.maxCoeff()).count() : powers.size();
  return {solver.eigenvectors().rightCols(count), powers.tail(count)};
}

Index padded(Index count) {
  constexpr Index block = noise_kernel_block;
  return (count + block - 1) / block * block;
}

MatrixXd gram_of(const MatrixXd& columns) {
  MatrixXd gram = MatrixXd::Zero(columns.cols(), columns.cols());
  add_gram_matrix({columns.data(), static_cast<std::size_t>(columns.size())},
                  static_cast<std::size_t>(columns.cols()), 1,
                  {gram.data(), static_cast<std::size_t>(gram.size())});
  return gram;
}

LawModes::LawModes(const ReducedPulsar& pulsar, const NoiseGrid& grid) {
  fix_block_sizes();
  const auto size = static_cast<Index>(pulsar.columns() + 1);
  const auto gram = MatrixXd::Map(pulsar.gram.data(), size, size);
  const auto red = static_cast<Index>(grid.has_red_noise ? 2 * pulsar.per_year.front().size() : 0);
  const auto common = static_cast<Index>(2 * grid.common_components);
  first_high_ = std::min(red, 2 * Index{NoiseTable::exact_components});
  const Index high = red - first_high_;
  for (Index k = 0; k < red + common; ++k) {
    if (k < first_high_ || k >= red) low_columns_.push_back(k);
  }
  const Modes low = modes_of(gram(low_columns_, low_columns_), least_low_share);
  to_low_ = low.powers.rsqrt().matrix().asDiagonal() * low.vectors.transpose();
  const MatrixXd in_low = to_low_ * gram(low_columns_, Eigen::seqN(0, red + common));
  high_in_low_ = in_low.middleCols(first_high_, high);

  heed_stop();
  const VectorXd high_scales = scales_of(pulsar, 0, high_gamma, red).tail(high);
  const MatrixXd rest = gram.block(first_high_, first_high_, high, high) - gram_of(high_in_low_);
  Modes upper = modes_of(high_scales.asDiagonal() * rest * high_scales.asDiagonal());
  // Against the whole of the columns, of which the low directions may leave only rounding errors.
  const double most = high > 0 ? gram.diagonal().segment(first_high_, high).maxCoeff() *
                                     high_scales.squaredNorm() / static_cast<double>(high)
                               : 0;
  const Index seen = (upper.powers > least_high_share * most).count();
  upper = {upper.vectors.rightCols(seen), upper.powers.tail(seen)};
  to_high_ = upper.powers.rsqrt().matrix().asDiagonal() * upper.vectors.transpose() *
             high_scales.asDiagonal();
  group_counts = ArrayXd::Zero((seen + group_size - 1) / group_size);
  for (Index k = 0; k < seen; ++k) ++group_counts[k / group_size];

  for (const CommonIndex& index : grid.indices) {
    const MatrixXd columns =
        in_low.rightCols(common) *
        scales_of(pulsar, pulsar.per_year.size() - 1, index.gamma, common).asDiagonal();
    const Modes own = modes_of(gram_of(columns));
    const double variance = CellLoadings::variance_of(index.log10_ceiling);
    // The leading ones stay in any case, since a realization may hold a loud source.
    constexpr Index fewest = 16;
    const Index noticed = (variance * own.powers > unnoticed_common_mode).count();
    const Index count = std::min(common, padded(std::max(fewest, noticed)));
    common_in_low.emplace_back(MatrixXd::Zero(padded(count), columns.rows())).topRows(count) =
        (columns * own.vectors.rightCols(count)).transpose();
  }

  for (std::size_t s = 0; s < (grid.has_red_noise ? NoiseTable::slopes : 1); ++s) {
    heed_stop();
    const VectorXd scales = scales_of(pulsar, 0, gamma_of(s), red);
    const Modes own = modes_of(gram_of(scales.asDiagonal() * in_low.leftCols(red).transpose()));
    Slope& slope = slopes.emplace_back(Slope{.vectors = own.vectors.rowwise().reverse(),
                                             .powers = own.powers.reverse(),
                                             .high_powers = ArrayXd::Zero(group_counts.size())});
    const VectorXd ratios = scales.tail(high).cwiseQuotient(high_scales).cwiseAbs2();
    for (Index k = 0; k < seen; ++k) {
      slope.high_powers[k / group_size] +=
          upper.powers[k] * upper.vectors.col(k).cwiseAbs2().dot(ratios);
    }
    slope.high_powers /= group_counts;
    for (const MatrixXd& common_modes : common_in_low)
      slope.overlaps.emplace_back(common_modes * slope.vectors);
  }
}

TableColumns LawModes::coordinates(const Eigen::Ref<const MatrixXd>& on_laws) const {
  const MatrixXd low = to_low_ * MatrixXd(on_laws(low_columns_, Eigen::seqN(0, on_laws.cols())));
  return {low, to_high_ * (on_laws.middleRows(first_high_, high_in_low_.cols()) -
                           high_in_low_.transpose() * low)};
}

}  // namespace cwswarm

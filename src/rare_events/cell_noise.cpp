#include "rare_events/cell_noise.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "spectrum/block_sizes.hpp"

namespace cwswarm {

CellNoise::CellNoise(ArraySpectrum& data, std::size_t bin) : bin_(bin) {
  const auto pulsars = static_cast<Eigen::Index>(data.pulsars().size());
  gains_.resize(pulsars);
  std::ranges::transform(slice_at(data, bin), gains_.begin(), [](const Projection& one) {
    return std::conj(one.metric.axis) * std::hypot(one.metric.major, one.metric.minor);
  });
  gains_.normalize();
  const std::vector<double> entries = data.noise_covariance(bin);
  const auto covariance = Eigen::MatrixXd::Map(entries.data(), 2 * pulsars, 2 * pulsars);
  variances_ = covariance.diagonal();
  if (covariance.isDiagonal(0)) return;
  fix_block_sizes();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(covariance);
  variances_ = solver.eigenvalues().array().max(0);
  axes_ = solver.eigenvectors();
  const Eigen::MatrixXd root = axes_ * variances_.sqrt().matrix().asDiagonal() * axes_.transpose();
  mixing_.resize(pulsars, pulsars);
  for (Eigen::Index i = 0; i < pulsars; ++i) {
    for (Eigen::Index j = 0; j < pulsars; ++j) {
      const Eigen::Matrix2d block = root.block<2, 2>(2 * i, 2 * j);
      mixing_(i, j) = {block.trace() / 2, (block(1, 0) - block(0, 1)) / 2};
    }
  }
}

Eigen::VectorXd CellNoise::to_axes(const Eigen::VectorXd& vector) const {
  return axes_.size() == 0 ? vector : Eigen::VectorXd(axes_.transpose() * vector);
}

Eigen::VectorXd CellNoise::from_axes(const Eigen::VectorXd& vector) const {
  return axes_.size() == 0 ? vector : Eigen::VectorXd(axes_ * vector);
}

Eigen::VectorXd CellNoise::over_root(const Eigen::VectorXd& on_axes,
                                     const Eigen::VectorXd& where_blind) const {
  constexpr double blind_variance = 1e-9;
  Eigen::VectorXd divided = where_blind;
  for (Eigen::Index k = 0; k < divided.size(); ++k) {
    if (variances_[k] > blind_variance) divided[k] = on_axes[k] / std::sqrt(variances_[k]);
  }
  return from_axes(divided);
}

Eigen::VectorXd CellNoise::deviates(Spectrum& data, const Eigen::VectorXd& unseen) const {
  Eigen::VectorXd whitened(variances_.size());
  Eigen::Index k = 0;
  for (const Projection& projection : slice_at(data, bin_)) {
    whitened[k++] = projection.whitened.real();
    whitened[k++] = projection.whitened.imag();
  }
  return over_root(to_axes(whitened), to_axes(unseen));
}

void CellNoise::impose(ArraySpectrum& data, const Eigen::VectorXd& wanted) const {
  const Eigen::VectorXd amounts =
      over_root(to_axes(wanted - deviates(data, wanted)), Eigen::VectorXd::Zero(wanted.size()));
  data.shift_noise(bin_, {amounts.data(), static_cast<std::size_t>(amounts.size())});
}

}  // namespace cwswarm

#pragma once

#include <Eigen/Core>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// Each pulsar's two numbers as one.
inline Eigen::VectorXcd as_complex(const Eigen::VectorXd& parts) {
  Eigen::VectorXcd numbers(parts.size() / 2);
  for (Eigen::Index j = 0; j < numbers.size(); ++j) numbers[j] = {parts[2 * j], parts[2 * j + 1]};
  return numbers;
}

inline Eigen::VectorXd as_parts(const Eigen::VectorXcd& numbers) {
  Eigen::VectorXd parts(2 * numbers.size());
  for (Eigen::Index j = 0; j < numbers.size(); ++j)
    parts.segment<2>(2 * j) << numbers[j].real(), numbers[j].imag();
  return parts;
}

/// The noise in every pulsar's two whitened numbers at one frequency. It is the symmetric root of
/// their covariance times independent unit deviates, which are what a tilt changes.
class CellNoise {
 public:
  CellNoise(ArraySpectrum& data, std::size_t bin);

  /// Roughly what whitens the complex amplitude of a signal in each pulsar, up to a common factor.
  [[nodiscard]] const Eigen::VectorXcd& gains() const { return gains_; }

  /// Along the principal axes.
  [[nodiscard]] const Eigen::ArrayXd& variances() const { return variances_; }
  [[nodiscard]] Eigen::VectorXd to_axes(const Eigen::VectorXd& vector) const;
  [[nodiscard]] Eigen::VectorXd from_axes(const Eigen::VectorXd& vector) const;

  /// The part of the root that acts alike on all phases of a wave. Empty for independent pulsars.
  [[nodiscard]] const Eigen::MatrixXcd& mixing() const { return mixing_; }

  /// Of the present data. Along a direction to which the data are blind they are those of `unseen`.
  [[nodiscard]] Eigen::VectorXd deviates(Spectrum& data, const Eigen::VectorXd& unseen) const;

  /// Gives the data these deviates. All that is independent of them stays as it is.
  void impose(ArraySpectrum& data, const Eigen::VectorXd& wanted) const;

 private:
  [[nodiscard]] Eigen::VectorXd over_root(const Eigen::VectorXd& on_axes,
                                          const Eigen::VectorXd& where_blind) const;

  std::size_t bin_;
  Eigen::VectorXcd gains_;
  Eigen::ArrayXd variances_;
  Eigen::MatrixXd axes_;  ///< empty if they are those of the coordinates
  Eigen::MatrixXcd mixing_;
};

}  // namespace cwswarm

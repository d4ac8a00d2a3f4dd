#pragma once

#include "noise_fit/noise_table.hpp"

namespace cwswarm {

/// The eigenvectors of a covariance and its eigenvalues, which rise and are not negative.
struct Modes {
  Eigen::MatrixXd vectors;
  Eigen::ArrayXd powers;
};

/// Reads the lower triangle. Leaves out the modes whose power is below `least_share` of the most.
Modes modes_of(const Eigen::MatrixXd& covariance, double least_share = 0);

/// The next length that the noise kernels take.
Eigen::Index padded(Eigen::Index count);

/// The lower triangle of columns^T columns.
Eigen::MatrixXd gram_of(const Eigen::MatrixXd& columns);

/// Orthonormal directions among a pulsar's whitened data, along which its red noise is independent.
/// The low ones span the leading components of both free laws, and the high ones all the others.
class LawModes {
 public:
  /// So many neighbouring high modes share their mean power.
  static constexpr Eigen::Index group_size = 4;

  /// The powers are for the unit amplitude, in units of the fixed noise. They fall.
  struct Slope {
    Eigen::MatrixXd vectors;
    Eigen::ArrayXd powers;
    Eigen::ArrayXd high_powers;             ///< by group
    std::vector<Eigen::MatrixXd> overlaps;  ///< by index: [mode of the common process, low mode]
  };

  LawModes(const ReducedPulsar& pulsar, const NoiseGrid& grid);

  static double gamma_of(std::size_t slope) {
    return (static_cast<double>(slope) + 0.5) * most_red_noise.gamma / NoiseTable::slopes;
  }

  /// It leaves `by_slope` empty.
  [[nodiscard]] TableColumns coordinates(const Eigen::Ref<const Eigen::MatrixXd>& on_laws) const;

  std::vector<Slope> slopes;    ///< one, without power, if the red noise is not free
  Eigen::ArrayXd group_counts;  ///< of the high modes

  /// By index: [mode of the common process, low direction]. The number of modes is padded.
  std::vector<Eigen::MatrixXd> common_in_low;

 private:
  std::vector<Eigen::Index> low_columns_;
  Eigen::Index first_high_ = 0;
  Eigen::MatrixXd to_low_;
  Eigen::MatrixXd high_in_low_;  ///< the other components along the low directions
  Eigen::MatrixXd to_high_;
};

}  // namespace cwswarm

#pragma once

#include "noise_fit/array_noise_fit.hpp"

namespace cwswarm {

/// One pulsar's data r, weighted by its fixed noise alone; see ReducedPulsar.
struct DataProducts {
  Eigen::VectorXd on_nodes;  ///< K^T W r
  LawProducts laws;

  static DataProducts observed(const ReducedPulsar& pulsar);
  static DataProducts zero(const ReducedPulsar& pulsar);

  /// A realization of the fixed noise, times the pulsar's white scale.
  static DataProducts fixed_noise(const ArrayNoiseFit& fit, std::size_t pulsar,
                                  RandomStream& random);

  /// Adds a series that is given by its values on the nodes.
  void add_series(const ReducedPulsar& pulsar, const Eigen::VectorXd& values);

  /// Adds the free laws' columns times these coefficients.
  void add_laws(const ReducedPulsar& pulsar, const Eigen::VectorXd& coefficients);
};

/// A signal's values on one pulsar's nodes.
Eigen::VectorXd values_on_nodes(const ArrayNoiseFit& fit, std::size_t pulsar,
                                const PulsarSignal& signal);

}  // namespace cwswarm

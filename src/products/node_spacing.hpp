#pragma once

#include "products/array_products.hpp"

namespace cwswarm {

/// The curvature of the log-likelihood of a sinusoid by its cycles, per squared S/N.
inline constexpr double cycles_curvature = pi * pi / 3;

/// Chooses nodes in a pulsar's distance that resolve the likelihood of its term.
class NodeSpacing {
 public:
  explicit NodeSpacing(ArrayProducts& array);

  /// The cycles and the squared size are the Earth term's, as in PulsarTermProblem. `density`
  /// multiplies the nodes.
  const DistanceRule& rule(std::size_t pulsar, double cycles, double rate_per_kpc,
                           double squared_size, bool precise, double density);

 private:
  /// Where a prior's distance and its derivative by the deviate are looked at, to space the nodes.
  struct Probes {
    std::array<float, 4> distance_kpc;
    std::array<float, 4> slope_kpc;
  };

  ArrayProducts& array_;
  std::vector<std::array<Probes, 2>> probes_;  ///< [pulsar][precise]
};

}  // namespace cwswarm

#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "model/data_set.hpp"

namespace cwswarm {

/// One pulsar's likelihood, for comparing noise models. The timing model is integrated out, and
/// the constant that is left out depends on no noise term. It costs a fraction of a PulsarFit, and
/// is good to about 0.01, since it works from the normal equations.
class NoiseLikelihood {
 public:
  /// Does all the work that grows with the number of arrival times.
  NoiseLikelihood(const TimedPulsar& pulsar, TimingModel timing_model);

  /// Whether the same pulsar's model differs only in the amplitudes and slopes of its power laws,
  /// or by lacking some of them.
  [[nodiscard]] bool serves(const TimedPulsar& pulsar) const;

  /// Of a model that it serves. It is `impossible` for noise too strong to compute with.
  [[nodiscard]] double log_likelihood(const TimedPulsar& pulsar) const;

  /// Far below any likelihood, and yet a sum over pulsars keeps its other terms.
  static constexpr double impossible = -1e12;

 private:
  std::uint64_t white_digest_;
  std::map<std::uint64_t, std::size_t> first_columns_;  ///< by the digest of a law's columns
  std::size_t columns_ = 0;
  std::vector<double> gram_;    ///< the lower triangle of [F r]^T W [F r], as in ReducedPulsar
  double log_determinant_ = 0;  ///< of the white noise and the timing model
};

}  // namespace cwswarm

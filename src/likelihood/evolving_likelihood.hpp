#pragma once

#include <vector>

#include "model/pulsar.hpp"
#include "model/source.hpp"
#include "spectrum/wave_fit.hpp"

namespace cwswarm {

/// What one pulsar says of an evolving binary.
struct EvolvingShare {
  /// Twice the log of the likelihood ratio, averaged over the pulsar's distance and, as if it were
  /// free, over the phase of its term.
  double value = 0;

  double phase_rad = 0;  ///< the likeliest lag of the pulsar term at the first epoch
};

/// The plain definition of the statistic `evolving`, in double precision: the sum of these values.
/// The chirp is followed through the span in both terms. The basis must hold it, and `fit` must be
/// for that basis with its whole margin.
std::vector<EvolvingShare> evolving_shares(const WidebandData& data,
                                           const std::vector<Pulsar>& pulsars, const Source& source,
                                           WaveFit& fit);

}  // namespace cwswarm

#pragma once

#include "core/sky.hpp"

namespace cwswarm {

struct AntennaPattern {
  double plus = 0;
  double cross = 0;
};

/// Zhu et al. (2016), eqs. 2 and 3, in a form that keeps its digits next to the pulsar.
/// On the pulsar itself the limit depends on the approach, and the response is taken as zero,
/// as the whole signal is: there the pulsar term cancels the Earth term.
AntennaPattern antenna_pattern(const SkyFrame& source, Vector3 pulsar);

}  // namespace cwswarm

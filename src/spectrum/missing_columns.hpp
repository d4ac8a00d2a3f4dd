#pragma once

#include <vector>

#include "model/data_set.hpp"

namespace cwswarm {

/// Those of `wanted`, which rise, that the timing model cannot imitate. A design matrix has no
/// names that could say so, and need not even hold the parameters one by one.
std::vector<TimingColumn> missing_columns(const TimedPulsar& pulsar, TimingModel model,
                                          const std::vector<TimingColumn>& wanted);

}  // namespace cwswarm

#pragma once

#include "data/array_model.hpp"
#include "spectrum/wideband.hpp"

namespace cwswarm {

SinusoidBasis wideband_basis(const ArrayModel& model);

/// Refuses a band whose exact likelihood would not fit in memory.
void check_wideband_size(const ArrayModel& model);

/// Refuses a correlated background that would not fit in memory.
void check_background_size(const ArrayModel& model);

}  // namespace cwswarm

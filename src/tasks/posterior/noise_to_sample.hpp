#pragma once

#include "data/preparation.hpp"
#include "posterior/sampled_noise.hpp"

namespace cwswarm {

/// The noise of a fit.
SampledNoise fitted_noise(const ArrayModel& model, const PreparedArray& prepared,
                          FreeNoiseParameters free);

/// The red noise and the common process of a chain, under the priors of a fit. Its other laws keep
/// their medians.
SampledNoise chain_noise(const ArrayModel& model, const PreparedArray& prepared);

}  // namespace cwswarm

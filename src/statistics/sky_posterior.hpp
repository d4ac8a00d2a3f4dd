#pragma once

#include "core/random.hpp"
#include "core/sky_map.hpp"
#include "model/binary_prior.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// The posterior over the sky, under the likelihood as the searches see it. `effort` scales the
/// number of samples.
SkyMap sky_posterior(const BinaryPrior& prior, Spectrum& data, double effort, RandomKey key);

}  // namespace cwswarm

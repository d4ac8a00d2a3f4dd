#pragma once

#include "core/random.hpp"
#include "core/sky_map.hpp"
#include "spectrum/spectrum.hpp"
#include "statistics/statistic.hpp"

namespace cwswarm {

/// The prior is uniform in log h0 between the two limits, in frequency over the spectrum's grid,
/// and in direction, cos(inclination), psi, phi0 and every pulsar phase.
struct SkyPosteriorSettings {
  double h0_min = 1e-17;
  double h0_max = 1e-11;
  double effort = 1;  ///< scales the number of samples
};

/// The posterior over the sky with everything else integrated out. The statistic must have a
/// sky_map_likelihood.
SkyMap sky_posterior(Statistic likelihood, Spectrum& data, const SkyPosteriorSettings& settings,
                     RandomKey key);

}  // namespace cwswarm

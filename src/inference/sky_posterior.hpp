#pragma once

#include "core/random.hpp"
#include "core/sky_map.hpp"
#include "likelihood/statistic.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// The prior is uniform in log h0 between the two limits, in frequency over the spectrum's grid,
/// and in direction, cos(inclination), psi, phi0 and every pulsar phase.
struct SkyPosteriorSettings {
  double h0_min = 1e-17;
  double h0_max = 1e-11;
  double effort = 1;  ///< scales the number of samples
};

/// The posterior over the sky with everything else integrated out. `likelihood` is `marginal`,
/// or `earth` for the model without pulsar terms.
SkyMap sky_posterior(Statistic likelihood, Spectrum& data, const SkyPosteriorSettings& settings,
                     RandomKey key);

}  // namespace cwswarm

#pragma once

#include <span>
#include <vector>

#include "core/records.hpp"
#include "core/sky_map.hpp"
#include "figures/figure.hpp"

// The figures that several kinds of result share.
namespace cwswarm {

/// Without panels unless the amplitude was fitted.
Figure common_amplitude_figure(const Records& records);

/// The whole sky and a close view of the peak, with the 50% and 90% regions.
Figure sky_map_figure(const SkyMap& map, std::span<const Pulsar> pulsars);

}  // namespace cwswarm

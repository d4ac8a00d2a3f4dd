#pragma once

#include <span>

#include "data/array_model.hpp"

// Noise does not end at a power law's last component, and what lies above looks like a source. The
// inferred noise model therefore continues each law to the end of the band.
namespace cwswarm {

/// Continues the common process, once the model has its band, or warns of laws that end within it.
void cover_band(const ModelSettings& settings, ArrayModel& model);

/// Continues the pulsar's own laws. Those at the places `uncertain` may become much stronger.
void continue_power_laws(TimedPulsar& pulsar, const FrequencyGrid& grid,
                         std::span<const std::size_t> uncertain);

/// So many of the common process's components say all that there is to know of its amplitude.
std::size_t leading_common_components(const ArrayModel& model);

/// How many of them any pulsar would notice at this shape. Never fewer than the leading ones.
std::size_t noticed_common_components(const ArrayModel& model, PowerLawShape shape);

}  // namespace cwswarm

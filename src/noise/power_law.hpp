#pragma once

#include "noise/noise_term.hpp"

// What the terms share that are power laws.
namespace cwswarm {

/// A key of any power law, with its subject as it is spelled.
std::optional<NoiseKey> power_law_key(const NoiseEntry& entry);

/// The same if the subject is one of `spellings`. The first of these becomes the subject.
std::optional<NoiseKey> power_law_key(const NoiseEntry& entry, std::string_view spellings);

/// Gives `law` the instance's amplitude, slope, chromatic index and number of components, and adds
/// it to the pulsar. Returns it, or null if the keys say that there is none. `shared_count` is a
/// key for the components of several instances.
PowerLaw* add_power_law(TermBuilder& term, PowerLaw law, const NoiseEntry* shared_count = nullptr);

/// The same on some rows alone. With `own_span` its frequencies are multiples of 1 / their span.
PowerLaw* add_power_law_on(TermBuilder& term, const std::vector<bool>& rows, std::string name,
                           bool own_span);

/// Throws InputError unless the entry is a number of components.
std::size_t stated_components(const NoiseEntry& entry);

/// From the preset, for a power law that covers this span. Nothing if it does not say.
std::optional<std::size_t> preset_components(const TermBuilder& term, double span_s);

/// The number in "cn_4.0_gp" or "expd-1.0_57490_57530".
std::optional<double> index_after(std::string_view subject, std::string_view prefix);

}  // namespace cwswarm

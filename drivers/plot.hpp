#pragma once

#include <filesystem>
#include <span>

#include "core/sky_map.hpp"
#include "model/pulsar.hpp"

namespace cwswarm {

/// Draws a posterior into a PNG file. Where no Python can draw, it says on standard error what to
/// install and returns false.
bool draw_sky_map(const SkyMap& map, std::span<const Pulsar> pulsars,
                  const std::filesystem::path& png);

}  // namespace cwswarm

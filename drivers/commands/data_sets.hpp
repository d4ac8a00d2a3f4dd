#pragma once

#include "command.hpp"
#include "core/sky_map.hpp"
#include "settings/options.hpp"

// What the commands that take observed data sets as their operands share.
namespace cwswarm {

/// One for each folder, and one for all the files together. Everything is read and checked before
/// anything is searched, so that a bad file costs no time.
std::vector<Analysis> analyses_for(const Invocation& call, const Request& request,
                                   const std::filesystem::path& sky_map, const RunControl& control);

/// Draws the map beside its file. Returns the figure's name; empty if there is no Python to draw
/// it.
std::string draw_sky_map(const SkyMap& map, const Analysis& analysis,
                         const std::filesystem::path& file);

}  // namespace cwswarm

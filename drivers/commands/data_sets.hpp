#pragma once

#include "command.hpp"
#include "core/sky_map.hpp"
#include "settings/options.hpp"

// What the commands that take observed data sets as their operands share.
namespace cwswarm {

/// Each folder is a data set, and all the files together are one. All are read and checked before
/// any is analysed, so that a bad file costs no time. `analyse` returns false if it was stopped.
/// Returns the exit status.
int for_each_data_set(const Invocation& call, const Request& request,
                      const std::filesystem::path& sky_map, const RunControl& control,
                      const std::function<bool(const Analysis&)>& analyse);

/// Draws the map beside its file. Returns the figure's name; empty if there is no Python to draw
/// it.
std::string draw_sky_map(const SkyMap& map, const Analysis& analysis,
                         const std::filesystem::path& file);

}  // namespace cwswarm

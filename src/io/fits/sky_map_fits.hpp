#pragma once

#include <filesystem>
#include <string>
#include <variant>
#include <vector>

#include "core/sky_map.hpp"

namespace cwswarm {

/// An extra line for the header. Text that FITS cannot hold is written with \xNN escapes.
struct FitsCard {
  std::string key;  ///< at most 8 capitals, digits, hyphens or underscores
  std::variant<double, std::string> value;
  std::string comment;
};

/// Throws InputError if this build has no CFITSIO or `path` cannot be written: call it before the
/// map is computed.
void check_sky_map_output(const std::filesystem::path& path);

/// Writes the probability per pixel as a NESTED HEALPix map in equatorial coordinates, at the map's
/// finest order up to nside 1024, replacing any file of that name. Throws RunError on failure.
void write_sky_map(const std::filesystem::path& path, const SkyMap& map,
                   const std::vector<FitsCard>& cards = {});

}  // namespace cwswarm

#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "model/pulsar.hpp"

namespace cwswarm {

struct PulsarTable {
  std::vector<Pulsar> pulsars;
  std::vector<std::string> notes;  ///< these and the warnings name the columns that are not used
  std::vector<std::string> warnings;
};

/// A table of names and positions, with distances and white noise where it has them. Throws
/// InputError naming the file and line, also for a pulsar that is listed twice.
PulsarTable read_pulsar_table(const std::filesystem::path& path);

/// A table of positions. It needs no names, and other columns are passed over.
std::vector<SkyPosition> read_sky_locations(const std::filesystem::path& path);

}  // namespace cwswarm

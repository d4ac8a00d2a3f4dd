#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/data_set_files.hpp"
#include "io/text/text.hpp"

// enterprise's noise dictionaries. Everything here throws InputError naming the file and the key.
namespace cwswarm {

struct NoiseEntry {
  std::string key;
  std::string origin;
  std::optional<double> value;      ///< neither this nor `text` for null
  std::optional<std::string> text;  ///< what stood there, if it was not a JSON number
  std::string term;                 ///< the key in lower case without the pulsar's name
};

using NoiseEntries = std::vector<NoiseEntry>;

NoiseEntries parse_noise_file(const Text& text);

/// Gives the pulsar the noise model that `entries` describe by their terms, and returns the keys
/// that are not understood. With `white_included`, white terms are left out with a warning.
std::vector<std::string> apply_noise(TimedPulsar& pulsar, const NoiseEntries& entries,
                                     EquadConvention bare_equad, bool white_included);

std::size_t checked_components(double count, std::string_view item);
void check_power_law(const PowerLaw& law, std::string_view place);

}  // namespace cwswarm

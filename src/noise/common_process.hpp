#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/stated_noise.hpp"

// The red process that all pulsars have, as noise dictionaries state it.
namespace cwswarm {

/// "log10_a", "gamma" or "components", for a key in lower case such as gw_log10_a.
std::optional<std::string> common_parameter_in(std::string_view term);
bool is_common_process_key(std::string_view term);

/// The name of the process, such as "gw_crn". Empty for any other key.
std::string common_process_in(std::string_view term);

/// Whether that name says that the process is correlated between pulsars.
bool is_correlated_process_key(std::string_view term);

/// Whether version 1.1 knew that name. Its result files rest on chains without any other.
bool was_known_in_1_1(std::string_view term);

struct StatedCommonProcess {
  double amplitude = 0;
  std::optional<double> gamma;
  std::optional<std::size_t> components;
  std::string item;  ///< the file and the key of the amplitude
};

/// Nothing if no dictionary has an amplitude. A later dictionary overrules the earlier ones. Throws
/// InputError for a value out of range, and for two values in one dictionary.
std::optional<StatedCommonProcess> stated_common_process(
    const std::vector<NoiseEntries>& dictionaries);

}  // namespace cwswarm

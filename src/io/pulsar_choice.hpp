#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "model/pulsar.hpp"

namespace cwswarm {

/// Pulsars picked and left out by name: in any letter case, with or without the prefix, by their B
/// name or their J name.
struct PulsarChoice {
  std::vector<std::string> only;  ///< empty for all
  std::vector<std::string> excluded;
};

/// The indices of the chosen pulsars, in order. Throws InputError for a name that none of them has.
std::vector<std::size_t> chosen_pulsars(const std::vector<Pulsar>& pulsars,
                                        const PulsarChoice& choice);

}  // namespace cwswarm

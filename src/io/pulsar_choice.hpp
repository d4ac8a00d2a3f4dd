#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cwswarm/data_set.hpp"
#include "model/pulsar.hpp"

namespace cwswarm {

/// The indices of the chosen pulsars, in order. Throws InputError for a name that none of them has.
std::vector<std::size_t> chosen_pulsars(const std::vector<Pulsar>& pulsars,
                                        const PulsarChoice& choice);

}  // namespace cwswarm

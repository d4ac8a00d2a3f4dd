#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "model/binary_prior.hpp"

namespace cwswarm {

/// The redshift is NaN unless it gave the host's distance.
std::string prior_text(const BinaryPrior& prior, bool has_target, double host_redshift);

/// Adds the keys "model" and "priors".
void add_prior_json(const BinaryPrior& prior, double host_redshift, nlohmann::ordered_json& json);

}  // namespace cwswarm

#pragma once

#include <nlohmann/json_fwd.hpp>

#include "io/text/text.hpp"
#include "model/stated_noise.hpp"

namespace cwswarm {

/// A JSON object as people and Python write it: comments, trailing commas, NaN (which becomes a
/// string) and Fortran exponents are allowed. A key that stands twice in one object is not.
nlohmann::json parse_json_object(const Text& text);

/// The members of a noise dictionary. The keys of nested objects are joined by underscores.
NoiseEntries noise_entries(const nlohmann::json& object, const std::string& origin);

NoiseEntries parse_noise_file(const Text& text);

}  // namespace cwswarm

#pragma once

#include <string>
#include <vector>

// Bits can differ between instruction sets, so all ranks of a campaign must use the same one.
namespace cwswarm {

/// The instruction sets that this build and this CPU both have, best first, such as "AVX2".
std::vector<std::string> available_simd_targets();

std::string current_simd_target();

/// For the whole process, and before any Searcher is made. Throws InputError for a name that is
/// not available. Letter case does not matter.
void use_simd_target(const std::string& name);

}  // namespace cwswarm

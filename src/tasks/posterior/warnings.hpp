#pragma once

#include <string>
#include <vector>

#include "tasks/posterior/precision.hpp"

namespace cwswarm {

/// The signs that the sampler has failed, or that the prior is too narrow, with what to change.
std::vector<std::string> posterior_warnings(const PosteriorSummary& posterior,
                                            const PosteriorPrecision& precision);

}  // namespace cwswarm

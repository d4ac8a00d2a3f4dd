#pragma once

#include <string>
#include <vector>

#include "tasks/posterior/summary.hpp"

namespace cwswarm {

/// The signs that the sampler has failed, or that the prior is too narrow, with what to change.
/// `peak_value` is the highest statistic that a search finds within the prior, or NaN.
std::vector<std::string> posterior_warnings(const PosteriorSummary& posterior, double peak_value);

}  // namespace cwswarm

#pragma once

#include <vector>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// For each bin, how many bins away its fit still makes a good start. That is a quarter of 1 /
/// span, or less where the metrics change fast, as they do around 1 / yr.
std::vector<std::size_t> warm_start_reach(Spectrum& spectrum);

}  // namespace cwswarm

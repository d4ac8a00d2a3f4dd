#pragma once

#include <vector>

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// Cuts the band into cells, within each of which the noise is nearly the same. A peak between two
/// centres must have nearly all its power at them, or its weight would be large. In white noise a
/// cell is a fifth of 1 / span wide. It replaces the spectrum's data.
std::vector<BinRange> band_cells(ArraySpectrum& data);

}  // namespace cwswarm

#pragma once

#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// With this many bins per 1 / span, interpolated products are right to about 1e-4, and with 32 to
/// about 1e-8.
inline constexpr std::size_t least_interpolated_oversample = 8;

/// Sets the slice at a place among the bins, which may lie between two, and returns its power.
double interpolated_slice(Spectrum& spectrum, double place, std::span<Projection> out);

}  // namespace cwswarm

#pragma once

#include <memory>

#include "data/preparation.hpp"
#include "spectrum/noise_variation.hpp"

namespace cwswarm {

/// With `common-gamma fit`, the middles of so many equal parts of its prior are tried.
inline constexpr std::size_t fitted_common_indices = 14;

/// Collective. Takes the pulsars of `noise`, which has the stated shapes. It gets the shapes that
/// realizations are drawn from, and their draws: those of noise that the best candidate has not
/// inflated. Adds the fit's datasets to the array's.
std::shared_ptr<ArrayNoiseFit> fit_observed_noise(const ArrayModel& model,
                                                  const NodeLattice& lattice,
                                                  const Executor& executor,
                                                  const RunControl& control, NoiseVariation& noise,
                                                  PreparedArray& array);

}  // namespace cwswarm

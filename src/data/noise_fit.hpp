#pragma once

#include "data/preparation.hpp"
#include "spectrum/noise_refit.hpp"

namespace cwswarm {

/// Collective. Completes `noise`, which has its pulsars: the shapes that are assumed, the draws and
/// the correlation. Gives the array its noise datasets and its fit, which then has the pulsars.
void settle_free_noise(const ArrayModel& model, const NodeLattice& lattice,
                       const Executor& executor, const RunControl& control, NoiseVariation& noise,
                       PreparedArray& array);

/// Afterwards: one pulsar, with the factor that was fitted to its fixed noise.
ReducedPulsar assumed_pulsar(const PreparedArray& array, const NoiseVariation& noise,
                             std::size_t j);

/// Afterwards: what lets a spectrum fit its noise again. Null unless that is fitted.
std::unique_ptr<FreeNoiseData> free_noise_data(const PreparedArray& array);

/// The memory that a fit keeps, beyond that of the pulsars.
double noise_fit_bytes(const ArrayModel& model, const NodeLattice& lattice);

}  // namespace cwswarm

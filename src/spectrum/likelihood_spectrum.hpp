#pragma once

#include <memory>
#include <vector>

#include "spectrum/compressed_pulsar.hpp"
#include "spectrum/node_lattice.hpp"
#include "spectrum/noise_refit.hpp"

namespace cwswarm {

/// Exact least squares for any sampling and noise, from one PulsarFit::compressed() per pulsar.
/// Noise is drawn and signals are added in the compressed space. Every FFTW plan is made here.
/// With a variation or free data, the pulsars must come from ReducedPulsar::compressed().
std::unique_ptr<ArraySpectrum> make_likelihood_spectrum(
    std::vector<Pulsar> pulsars, const NodeLattice& lattice,
    std::vector<CompressedPulsar> compressed, NoiseVariation variation = {},
    std::unique_ptr<FreeNoiseData> free_data = nullptr);

}  // namespace cwswarm

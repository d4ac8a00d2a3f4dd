#pragma once

#include <vector>

#include "model/waveform.hpp"
#include "spectrum/series_fit.hpp"
#include "spectrum/wideband.hpp"

// Signals as values on the nodes. Those that are too fast for the lattice throw InputError.
namespace cwswarm {

void require_tone_within(const NodeLattice& lattice, double frequency_hz);

/// Of a signal that has a series, from SeriesFit::first_node on.
std::vector<double> series_on_nodes(const NodeLattice& lattice, const SeriesFit& fit,
                                    const PulsarSignal& signal);

/// Of any signal, on `count` nodes from the first.
std::vector<double> signal_on_nodes(const NodeLattice& lattice, const SeriesFit& fit,
                                    const PulsarSignal& signal, std::int64_t first,
                                    std::size_t count);

/// Gives the model its basis and its functions, for so many pulsars.
void set_wideband_functions(const NodeLattice& lattice, const SeriesFit& fit, std::size_t pulsars,
                            WidebandModel& model);

}  // namespace cwswarm

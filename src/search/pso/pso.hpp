#pragma once

#include <vector>

#include "cwswarm/candidate.hpp"
#include "search/fitter.hpp"

namespace cwswarm {

/// The optimiser of Zhu et al. (2016): a particle swarm over frequency, position and, for `full`,
/// every pulsar phase, with a simplex search from each new best point. The fitter must be started.
Candidate paper_pso(Fitter& fitter, Spectrum& spectrum, BinRange bins,
                    const SearcherSettings& settings, RandomStream& random);

}  // namespace cwswarm

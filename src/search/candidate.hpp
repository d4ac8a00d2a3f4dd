#pragma once

#include <span>

#include "search/fitter.hpp"
#include "search/searcher.hpp"

// From where a search ended to what it reports, all by the plain definitions in double precision.
namespace cwswarm {

/// The pulsar phases, for the statistics that have them, are the best for the wave's amplitudes.
Candidate candidate_for(Statistic statistic, Spectrum& spectrum, const TrialWave& wave);

/// P at the given pulsar phases, or P_et if there are none.
Candidate coherent_candidate(Spectrum& spectrum, std::size_t bin, SkyPosition position,
                             std::vector<double> phases_rad);

/// 2Fp.
Candidate incoherent_candidate(Spectrum& spectrum, std::size_t bin);

}  // namespace cwswarm

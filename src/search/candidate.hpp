#pragma once

#include <span>

#include "cwswarm/candidate.hpp"
#include "search/fitter.hpp"

// From where a search ended to what it reports, all by the plain definitions in double precision.
namespace cwswarm {

/// Two pulsars fit any wave from any direction exactly.
inline constexpr std::size_t fewest_pulsars_for_a_position = 3;

Source source_of(const Spectrum& spectrum, const TrialWave& wave);

/// In the bin nearest the source's frequency.
TrialWave wave_of(const Spectrum& spectrum, const Source& source);

/// P at the given pulsar phases, or P_et if there are none.
Candidate coherent_candidate(Spectrum& spectrum, std::size_t bin, SkyPosition position,
                             std::vector<double> phases_rad);

}  // namespace cwswarm

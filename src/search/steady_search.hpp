#pragma once

#include <optional>

#include "cwswarm/candidate.hpp"
#include "search/earth/earth_search.hpp"
#include "search/swarm/full_search.hpp"
#include "search/swarm/marginal_search.hpp"

namespace cwswarm {

/// The optimisers of a source at one frequency, with the space that they share. Each searches the
/// bins of `bounds`, which must bound its statistic.
class SteadySearch {
 public:
  SteadySearch(Spectrum& spectrum, const SearcherSettings& settings);

  // These make an optimiser's tables for the array's usual weights, unless it has them. Otherwise
  // they are made for the first data that it searches.
  SteadySearch& with_swarm(Spectrum& array);
  SteadySearch& with_sky_grid(Spectrum& array);

  TrialWave by_swarm(PulsarTerms terms, Spectrum& spectrum, const BinBounds& bounds,
                     std::size_t run, RandomStream& random);

  /// For the Earth term alone.
  TrialWave by_sky_grid(Spectrum& spectrum, const BinBounds& bounds, std::size_t run);

  Candidate by_pso(PulsarTerms terms, Spectrum& spectrum, const BinBounds& bounds,
                   RandomStream& random);

 private:
  void start(PulsarTerms terms, Spectrum& spectrum, const BinBounds& bounds, std::size_t run);

  SearcherSettings settings_;
  Fitter fitter_;
  SkyGrid sky_;
  std::optional<EarthSearch> earth_;
  std::optional<PeakSwarm> swarm_;
};

/// The maximum over the amplitudes, in one bin, at each position.
std::vector<double> swarm_sky_profile(PulsarTerms terms, Spectrum& spectrum, std::size_t bin,
                                      std::span<const SkyPosition> positions);

}  // namespace cwswarm

#pragma once

#include <memory>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "cwswarm/candidate.hpp"
#include "search/searcher_settings.hpp"
#include "spectrum/spectrum.hpp"

namespace cwswarm {

/// Maximises the statistic `evolving` for one array. It keeps what does not depend on the data, and
/// a result depends only on the call's arguments.
class EvolvingSearch {
 public:
  EvolvingSearch(Spectrum& spectrum, const SearcherSettings& settings);
  ~EvolvingSearch();

  /// The frequency at the first epoch is any that is nearest to one of the bins. With no mass
  /// allowed it is that of a bin, as for the steady statistics.
  Candidate maximise(Spectrum& spectrum, BinRange bins, std::size_t run, RandomStream& random);

  /// The maximum over the amplitudes at each position, with the candidate's frequency and mass.
  std::vector<double> sky_profile(Spectrum& spectrum, const Candidate& found,
                                  std::span<const SkyPosition> positions);

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// By the plain definition. NaN for a binary that rises above the frequencies that are held.
double evolving_value(Spectrum& spectrum, const Source& source);

}  // namespace cwswarm

#pragma once

#include <cstddef>
#include <optional>

#include "cwswarm/choices.hpp"
#include "cwswarm/source.hpp"
#include "model/binary_prior.hpp"

namespace cwswarm {

struct SearcherSettings {
  Optimizer optimizer = Optimizer::swarm;
  double effort = 1;           ///< scales the swarm's particle count, which follows the array
  std::size_t particles = 0;   ///< 0: the optimiser's own choice
  std::size_t iterations = 0;  ///< 0: the optimiser's own choice
  std::size_t runs = 1;        ///< independent runs; the best is reported
  std::optional<SkyPosition> fixed_position;
  int threads = 1;                    ///< never changes a result
  double max_chirp_mass_msun = 1e10;  ///< for a statistic that fits one
  bool intervals = false;             ///< also finds the interval of the chirp mass
  std::optional<BinaryPrior> prior;   ///< of a Bayes factor
  bool array_used_once = false;       ///< then tables for it must be cheap to make
  bool refits_noise = true;  ///< where it is fitted; if not, the spectrum's own weights hold

  bool operator==(const SearcherSettings&) const = default;
};

}  // namespace cwswarm

#pragma once

#include <span>
#include <vector>

#include "cwswarm/model/pulsar.hpp"
#include "search/kernels.hpp"

namespace cwswarm {

/// Few positions, such that an Earth term from anywhere is matched well at one of them.
struct SkyCover {
  Swarm particles;
  std::vector<BasisBlock> bases;  ///< for project_on_bases
};

/// At any position that was tried, some point of the cover loses at most `mismatch` of the power.
SkyCover cover_sky(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                   double mismatch);

}  // namespace cwswarm

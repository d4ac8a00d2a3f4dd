#pragma once

#include <span>
#include <vector>

#include "kernels/kernels.hpp"
#include "model/pulsar.hpp"

namespace cwswarm {

/// Few positions, such that an Earth term from anywhere is matched well at one of them.
struct SkyCover {
  using Neighbours = std::array<std::uint32_t, 4>;

  Swarm particles;
  std::vector<Neighbours> neighbours;  ///< of each position, those that match it best
  std::vector<BasisBlock> bases;       ///< for project_on_bases

  /// The first this many positions are a rough cover by themselves.
  std::size_t outline_size = 0;
};

/// A quick cover tries far fewer positions.
enum class Thoroughness { full, quick };

/// At any position that was tried, some point of the cover loses at most `mismatch` of the power.
/// Covers of different `variant` share no position.
SkyCover cover_sky(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                   double mismatch, std::size_t variant = 0,
                   Thoroughness thoroughness = Thoroughness::full);

}  // namespace cwswarm

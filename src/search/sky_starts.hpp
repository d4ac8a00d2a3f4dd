#pragma once

#include <vector>

#include "cwswarm/core/random.hpp"
#include "cwswarm/spectrum/spectrum.hpp"
#include "search/particles.hpp"

namespace cwswarm {

/// Each pulsar's typical Metric::major over some bins.
std::vector<double> typical_sensitivities(Spectrum& spectrum, BinRange bins);

/// Positions spread as the array's response varies: some evenly over the sky, and the others at all
/// small distances from a pulsar or from the antipode of a sensitive one. The response of that
/// pulsar turns fast there, and makes maxima too narrow for an even spread to find.
std::vector<SkyFrame> spread_positions(const std::vector<Pulsar>& pulsars,
                                       const std::vector<double>& sensitivities, std::size_t count);

/// Ready-made starting particles.
class SkyStarts {
 public:
  /// No positions: every particle is Fitter::fixed_particle().
  SkyStarts(const std::vector<Pulsar>& pulsars, const std::vector<SkyFrame>& positions, std::size_t count);

  /// Chooses where the next positions and polarisations come from.
  void shuffle(RandomStream& random);

  /// Adds a block of particles with the next positions, and random polarisations.
  void add_block(Swarm& swarm, std::int32_t slot, RandomStream& random);

  /// A particle near another, with its polarisation changed a little.
  [[nodiscard]] Particle neighbour(const Particle& parent, RandomStream& random) const;

 private:
  Swarm pool_;
  std::size_t next_ = 0;
  bool fixed_sky_;
};

}  // namespace cwswarm

#pragma once

#include "core/random.hpp"
#include "kernels/particles.hpp"
#include "model/source.hpp"

// Ways to make a particle, and to make one from another.
namespace cwswarm {

/// With pure plus polarisation, and its first axis to the north.
Particle particle_at(const SkyFrame& frame);

/// Where the particles of a search at a fixed position sit.
Particle particle_at_pole();

Vector3 direction_of(const Particle& particle);
Vector3 axis_of(const Particle& particle);

/// Only the ratio of the two amplitudes counts, and their phase.
void set_polarisation(Particle& particle, const Amplitudes& amplitudes);

/// The same wave from a nearby direction.
Particle moved_to(const Particle& particle, Vector3 direction);

/// The same wave from beside `centre`, by an offset along the particle's own two axes.
Particle moved_beside(const Particle& particle, Vector3 centre, std::complex<double> offset_rad);

/// The wave from the opposite direction. Each pulsar's Earth term keeps its phase, and at large
/// amplitude only the phases count, so one maximum there has a twin here.
Particle opposite_of(const Particle& particle, RandomStream& random);

/// A random change of position and amplitudes, from slight to large.
Particle neighbour_of(const Particle& particle, bool fixed_sky, RandomStream& random);

/// The same wave from a random direction within this distance.
Particle displaced(const Particle& particle, double most_rad, RandomStream& random);

}  // namespace cwswarm

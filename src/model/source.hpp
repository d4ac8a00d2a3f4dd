#pragma once

#include <complex>

#include "core/sky.hpp"

namespace cwswarm {

/// A+(t) = Re(plus exp(2 pi i f t)), and likewise Ax, in seconds.
struct Amplitudes {
  std::complex<double> plus;
  std::complex<double> cross;
};

/// The paper's example in the Virgo cluster, with h0 left at 0.
Source virgo_source();
inline constexpr double virgo_distance_mpc = 16.5;

/// Zhu et al. (2016), eqs. 7 and 8.
Amplitudes amplitudes_of(const Source& source);

/// The inverse of amplitudes_of, with psi in [0, pi/2) and phi0 in [0, 2 pi): adding pi/2 to psi
/// and pi to phi0 gives the same wave.
Source source_from(const Amplitudes& amplitudes, SkyPosition position, double frequency_hz);

/// Eq. 9.
double strain(double chirp_mass_msun, double distance_mpc, double frequency_hz);
double distance_mpc(double chirp_mass_msun, double h0, double frequency_hz);

/// Eq. 11, for times before the merger.
double frequency_at(const Source& source, double time_s);

/// Eq. 10: the phase gained since t = 0.
double phase_at(const Source& source, double time_s);

/// Infinite for a source that does not evolve.
double time_to_merger_s(const Source& source);

}  // namespace cwswarm

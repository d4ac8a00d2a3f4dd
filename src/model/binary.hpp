#pragma once

#include "model/antenna.hpp"
#include "model/chirp.hpp"
#include "model/source.hpp"

namespace cwswarm {

/// A circular binary, in the form that the tuned likelihoods take.
struct Binary {
  SkyFrame sky;           ///< its two axes may be turned by any angle
  Chirp chirp;            ///< from the first epoch
  Amplitudes amplitudes;  ///< along those axes, at the middle of the span
};

/// The Earth term of one pulsar, in seconds.
inline std::complex<double> earth_term(AntennaPattern pattern, const Amplitudes& amplitudes) {
  return pattern.plus * amplitudes.plus + pattern.cross * amplitudes.cross;
}

/// The same from the first epoch, in the pulsar that lies in this direction.
std::complex<double> earth_term(const Source& source, Vector3 pulsar);

/// What the data can tell of a chirp, in cycles per span.
struct Track {
  double cycles = 0;  ///< the mean frequency
  double drift = 0;   ///< its change, if that were at a steady pace
};

Track track_of(const Chirp& chirp, double span_s);

/// The chirp with this mean frequency and this rate at the first epoch.
Chirp chirp_with(double cycles, double rate_hz, double span_s);

/// The binary at another rate, with the mean frequency and mean phase of its Earth term kept.
Binary with_rate(const Binary& binary, double rate_hz, double span_s);

/// Moved along its two axes, which are carried with it.
SkyFrame moved(const SkyFrame& sky, double east_rad, double north_rad);

/// The binary's amplitudes along other axes, at the same place or near it.
Amplitudes amplitudes_along(const SkyFrame& axes, const Binary& binary);

Source source_of(const Binary& binary, SkyPosition position, double span_s);
Binary binary_of(const Source& source, const Chirp& chirp, double span_s);
inline Binary binary_of(const Source& source, double span_s) {
  return binary_of(source, chirp_of(source), span_s);
}

inline double to_eight_thirds(double x) { return x * x * std::cbrt(x * x); }

}  // namespace cwswarm

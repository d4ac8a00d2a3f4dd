#pragma once

namespace cwswarm {

/// Equatorial coordinates (ICRS).
struct SkyPosition {
  double ra_rad = 0;
  double dec_rad = 0;
};

inline bool operator==(SkyPosition a, SkyPosition b) {
  return a.ra_rad == b.ra_rad && a.dec_rad == b.dec_rad;
}

/// A binary. Time runs from the data set's first epoch.
struct Source {
  SkyPosition position;
  double frequency_hz = 0;
  double h0 = 0;
  double cos_inclination = 0;
  double psi_rad = 0;
  double phi0_rad = 0;         ///< the wave's phase at t = 0, not the orbit's
  double chirp_mass_msun = 0;  ///< above 0, the pulsar terms lie at lower frequencies
};

}  // namespace cwswarm

#pragma once

#include "model/chirp.hpp"
#include "model/source.hpp"

namespace cwswarm::evolving {

/// A point of the search.
struct Binary {
  SkyFrame sky;           ///< its two axes may be turned by any angle
  Chirp chirp;            ///< from the first epoch
  Amplitudes amplitudes;  ///< along those axes, at the middle of the span
};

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
Binary binary_of(const Source& source, double span_s);

/// The chirps that are searched.
class ChirpLimits {
 public:
  /// A binary starts between `low_hz` and `high_hz`, and must not pass `highest_hz`.
  ChirpLimits(double low_hz, double high_hz, double highest_hz, double max_mass_msun,
              double span_s);

  [[nodiscard]] double low_hz() const { return low_hz_; }
  [[nodiscard]] double high_hz() const { return high_hz_; }
  [[nodiscard]] double max_mass_msun() const { return max_mass_msun_; }

  /// Also set by the last stable orbit.
  [[nodiscard]] double most_rate_hz(double frequency_hz) const;

  [[nodiscard]] Chirp nearest(const Chirp& chirp) const;

  [[nodiscard]] ChirpLimits up_to(double max_mass_msun) const {
    return {low_hz_, high_hz_, highest_hz_, max_mass_msun, span_s_};
  }

 private:
  double low_hz_;
  double high_hz_;
  double highest_hz_;
  double max_mass_msun_;
  double span_s_;
  double rate_at_highest_hz_;  ///< of the heaviest binary
};

inline double to_eight_thirds(double x) { return x * x * std::cbrt(x * x); }

}  // namespace cwswarm::evolving

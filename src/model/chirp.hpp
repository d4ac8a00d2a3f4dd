#pragma once

#include <cmath>
#include <complex>

#include "core/constants.hpp"
#include "cwswarm/source.hpp"

namespace cwswarm {

/// How the wave of a circular binary evolves, from some time 0 (Zhu et al. 2016, eqs. 10 and 11).
struct Chirp {
  double frequency_hz = 0;
  double rate_hz = 0;  ///< 1 / the time to merger; 0 for a steady source

  /// The size of the residual, relative to that at time 0.
  [[nodiscard]] double growth(double time_s) const {
    return std::sqrt(std::sqrt(std::sqrt(1 - rate_hz * time_s)));
  }

  /// Gained since time 0. With g the growth, 1 - g^5 is expanded so that a light binary keeps its
  /// digits.
  [[nodiscard]] double phase_rad(double time_s) const {
    const double g = growth(time_s);
    const double g2 = g * g;
    const double g4 = g2 * g2;
    return 1.6 * two_pi * frequency_hz * time_s * (1 + g + g2 + g2 * g + g4) /
           ((1 + g) * (1 + g2) * (1 + g4));
  }

  /// A term of the residual is the real part of this times its complex amplitude at time 0.
  [[nodiscard]] std::complex<double> wave(double time_s) const {
    return std::polar(growth(time_s), phase_rad(time_s));
  }

  /// The same binary, with time counted from `time_s`.
  [[nodiscard]] Chirp from(double time_s) const {
    const double g = growth(time_s);
    return {frequency_hz / (g * g * g), rate_hz / (1 - rate_hz * time_s)};
  }

  [[nodiscard]] double chirp_mass_msun() const;

  /// Whether the binary, if its masses are equal, is still outside its last stable orbit.
  [[nodiscard]] bool orbits_until(double time_s) const;

  bool operator==(const Chirp&) const = default;
};

Chirp chirp_of(const Source& source);

}  // namespace cwswarm

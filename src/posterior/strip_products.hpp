#pragma once

#include <vector>

#include "model/binary_prior.hpp"
#include "search/evolving/array_products.hpp"

namespace cwswarm {

/// Parts of the band that are 1 / span wide, or at low frequencies a third of an octave. They leave
/// out frequencies at which the prior keeps no binary.
std::vector<LogRange> strips_of(const BinaryPrior& prior);

/// The products of a sinusoid with the data and with itself, as Chebyshev series over one strip.
class StripProducts {
 public:
  /// `fit` must have the whole margin of the basis: at low frequencies little is left of a wave.
  StripProducts(const evolving::ArrayProducts& array, WaveFit& fit, LogRange band_hz);

  [[nodiscard]] LogRange band_hz() const { return band_hz_; }
  [[nodiscard]] const std::vector<StripPulsar>& pulsars() const { return pulsars_; }

  /// From -1 to 1 across the strip.
  [[nodiscard]] double place(double frequency_hz) const {
    return (frequency_hz - middle_hz_) * per_half_width_s_;
  }

  /// The squared S/N of a sinusoid of one second in every pulsar.
  [[nodiscard]] double sensitivity(double frequency_hz) const;

 private:
  LogRange band_hz_;
  double middle_hz_;
  double per_half_width_s_;
  std::vector<StripPulsar> pulsars_;
  std::array<double, strip_terms> sensitivity_{};
};

}  // namespace cwswarm

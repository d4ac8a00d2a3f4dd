#pragma once

#include <vector>

#include "model/binary_prior.hpp"
#include "products/array_products.hpp"

namespace cwswarm {

/// A subband is a part of the band that is sampled on its own: 1 / span wide, or at low frequencies
/// a third of an octave. Output calls it a frequency bin, but in the code a bin is a searched
/// frequency. The subbands leave out frequencies at which the prior keeps no binary.
std::vector<LogRange> subbands_of(const BinaryPrior& prior);

/// The products of a sinusoid with the data and with itself, as Chebyshev series over one subband.
class SubbandProducts {
 public:
  /// `fit` must have the whole margin of the basis: at low frequencies little is left of a wave.
  SubbandProducts(const ArrayProducts& array, WaveFit& fit, LogRange band_hz);

  /// For that pulsar's new data or noise.
  void update(const ArrayProducts& array, std::size_t pulsar);

  /// The first and the number of the functions of the basis that its sinusoids need.
  [[nodiscard]] std::pair<std::size_t, std::size_t> functions() const;

  [[nodiscard]] LogRange band_hz() const { return band_hz_; }
  [[nodiscard]] const std::vector<SubbandPulsar>& pulsars() const { return pulsars_; }

  /// From -1 to 1 across the subband.
  [[nodiscard]] double place(double frequency_hz) const {
    return (frequency_hz - middle_hz_) * per_half_width_s_;
  }

  /// The squared S/N of a sinusoid of one second in every pulsar.
  [[nodiscard]] double sensitivity(double frequency_hz) const;

 private:
  using Series = std::array<double, subband_terms>;
  using Metrics = std::array<std::array<double, 4>, subband_terms>;  ///< of each tone

  [[nodiscard]] Metrics metrics_of(const NoiseProducts& noise) const;
  void set_pulsar(const ArrayProducts& array, std::size_t j, const Metrics& metrics);
  void sum_sensitivities();

  LogRange band_hz_;
  std::pair<std::size_t, std::size_t> functions_;
  double middle_hz_;
  double per_half_width_s_;
  std::array<WaveColumns, subband_terms> tones_;  ///< at Chebyshev's points, highest first
  std::array<Series, subband_terms> factors_{};   ///< of each tone's value in the series
  std::vector<SubbandPulsar> pulsars_;
  std::vector<Series> sensitivities_;  ///< by pulsar
  Series sensitivity_{};
};

}  // namespace cwswarm

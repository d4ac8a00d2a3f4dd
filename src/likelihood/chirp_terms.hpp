#pragma once

#include <Eigen/Core>

#include "likelihood/kernel.hpp"
#include "products/earth_expansion.hpp"
#include "products/node_spacing.hpp"

namespace cwswarm {

/// One evolving binary as the SIMD kernels take it, pulsar by pulsar. The likelihood and its
/// gradient both go through it.
class ChirpTerms {
 public:
  using EarthVector = Eigen::Matrix<double, earth_parts, 1>;
  using GramMap = Eigen::Map<const Eigen::Matrix<double, earth_parts, earth_parts>>;

  /// The expansion must be near the chirp.
  ChirpTerms(const Chirp& chirp, double span_s, EarthExpansion& expansion, NodeSpacing& spacing,
             const Tempering& tempering)
      : middle(chirp.from(span_s / 2)),
        cycles(middle.frequency_hz * span_s),
        data_scale(std::sqrt(tempering.inverse_temperature)),
        expansion_(expansion),
        spacing_(spacing),
        precise_(tempering.precise),
        node_density_(tempering.node_density),
        allowed_power_(tempering.allowed_power()) {
    for (std::size_t m = 0; m < EarthExpansion::times; ++m) {
      const double time_s = EarthExpansion::time_nodes[m] * span_s;
      wave[m] = std::polar(middle.growth(time_s) / expansion.sample(m).size,
                           middle.phase_rad(time_s) - expansion.sample(m).phase_rad);
    }
  }

  /// The parts of an Earth term with this amplitude, in the kernels' units.
  [[nodiscard]] EarthVector earth_term(std::complex<double> amplitude) const {
    EarthVector parts;
    for (std::size_t m = 0; m < EarthExpansion::times; ++m) {
      parts.segment<2>(2 * static_cast<Eigen::Index>(m))
          << wave[m].real() * amplitude.real() - wave[m].imag() * amplitude.imag(),
          wave[m].imag() * amplitude.real() + wave[m].real() * amplitude.imag();
    }
    return parts;
  }

  /// Counts one pulsar's Earth term. False once they are louder than the tempering allows.
  bool admits(double power) { return (allowed_power_ -= power) > 0; }

  /// The mean over the pulsar term that goes with that Earth term.
  PulsarTermProblem problem(std::size_t pulsar, std::complex<double> amplitude,
                            const EarthVector& earth, double rate_per_kpc) {
    const double squared_size = std::norm(amplitude) + 1e-12;
    PulsarTermProblem made{
        .tables = &expansion_,
        .pulsar = pulsar,
        .rule = &spacing_.rule(pulsar, cycles, rate_per_kpc, squared_size, precise_, node_density_),
        .cycles = static_cast<float>(cycles),
        .rate_per_kpc = static_cast<float>(rate_per_kpc),
        .size = static_cast<float>(std::sqrt(squared_size)),
        .data_scale = static_cast<float>(data_scale),
        .precise = precise_};
    Eigen::Matrix<float, earth_parts, 1>::Map(made.earth.data()) = earth.cast<float>();
    return made;
  }

  Chirp middle;  ///< from the middle of the span
  double cycles;
  double data_scale;  ///< of the data and the signal alike

  /// Relative to the expansion's central chirp, at its times.
  std::array<std::complex<double>, EarthExpansion::times> wave;

 private:
  EarthExpansion& expansion_;
  NodeSpacing& spacing_;
  bool precise_;
  double node_density_;
  double allowed_power_;
};

}  // namespace cwswarm

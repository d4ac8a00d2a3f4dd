#pragma once

#include "likelihood/kernel.hpp"
#include "products/slice_table.hpp"
#include "spectrum/leak_free_spectrum.hpp"

namespace cwswarm {

/// The likelihood of steady binaries at the nearest searched frequency, by the kernel of the steady
/// searches. Likelihood describes the methods.
class GridKernel {
 public:
  GridKernel(PulsarTerms terms, Spectrum& data);

  void enter(LogRange band_hz);
  void evaluate(std::span<const TrialSource> binaries, double inverse_temperature,
                std::span<double> log_ratios);

  [[nodiscard]] double sensitivity(double frequency_hz) const {
    return sensitivities_[place_of(frequency_hz)];
  }
  double highest_power(LogRange band_hz);

 private:
  [[nodiscard]] BinRange bins_of(LogRange band_hz) const;

  /// Among the entered bins.
  [[nodiscard]] std::size_t place_of(double frequency_hz) const {
    return static_cast<std::size_t>(
        std::clamp(frequency_hz * per_step_s_ - lowest_steps_, 0.0, last_place_));
  }

  LeakFreeSpectrum data_;
  std::vector<std::array<float, 3>> directions_;
  Problem problem_;
  double per_step_s_;

  BinRange bins_;
  double lowest_steps_ = 0;  ///< where the first of them begins
  double last_place_ = 0;
  std::vector<double> sensitivities_;

  SliceTable table_;
  double table_inverse_temperature_ = 0;
  std::vector<ParticleBlock> blocks_;
};

}  // namespace cwswarm

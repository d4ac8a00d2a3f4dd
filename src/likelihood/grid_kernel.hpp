#pragma once

#include "likelihood/kernel.hpp"
#include "products/slice_table.hpp"
#include "spectrum/leak_free_spectrum.hpp"

namespace cwswarm {

/// The likelihood of steady binaries by the kernel of the steady searches. It takes the nearest
/// searched frequency, or for loud data interpolates between those. Likelihood describes the
/// methods.
class GridKernel {
 public:
  GridKernel(PulsarTerms terms, Spectrum& data);

  void enter(LogRange band_hz);
  void evaluate(std::span<const TrialSource> binaries, double inverse_temperature,
                std::span<double> log_ratios);

  [[nodiscard]] double sensitivity(double frequency_hz) const {
    return sensitivities_[static_cast<std::size_t>(
        std::clamp(frequency_hz * per_step_s_ - lowest_steps_, 0.0, last_place_))];
  }
  double highest_power(LogRange band_hz);

 private:
  [[nodiscard]] BinRange bins_of(LogRange band_hz) const;

  void empty_table(double inverse_temperature);

  /// Of the table, for the part of a bin that holds this frequency.
  std::int32_t row_at(double frequency_hz);

  LeakFreeSpectrum data_;
  std::vector<std::array<float, 3>> directions_;
  Problem problem_;
  double per_step_s_;
  std::vector<Projection> slice_;

  BinRange bins_;
  double lowest_steps_ = 0;  ///< where the first of them begins
  double last_place_ = 0;
  std::vector<double> sensitivities_;

  SliceTable table_;
  double table_inverse_temperature_ = 0;
  double parts_per_bin_ = 1;
  std::vector<std::int32_t> rows_;  ///< by part; -1 until it is needed
  std::vector<double> powers_;      ///< by row
  std::vector<ParticleBlock> blocks_;
};

}  // namespace cwswarm

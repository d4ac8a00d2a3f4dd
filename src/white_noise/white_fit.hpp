#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "model/data_set.hpp"

namespace cwswarm {

struct Outlier {
  std::size_t row = 0;
  double residual_s = 0;  ///< from what the other rows predict
  double added_s = 0;     ///< in quadrature to its uncertainty
};

/// A pulsar's white noise as its residuals show it. A row's variance is scale^2 times the stated
/// one, plus added_s^2.
struct WhiteFit {
  double scale = 1;
  double added_s = 0;
  double ecorr_scale = 1;
  bool is_noise_free = false;     ///< the residuals have next to no scatter, so nothing is changed
  std::vector<Outlier> outliers;  ///< by rising row

  /// Of a pulsar that has its stated noise, before a row is down-weighted.
  [[nodiscard]] double variance_s2(const TimedPulsar& pulsar, std::size_t row) const;

  /// Puts it in place of the stated white noise.
  void apply_to(TimedPulsar& pulsar) const;

  [[nodiscard]] std::vector<double> packed() const;
  static WhiteFit unpacked(std::span<const double> numbers);
};

struct WhiteFitSettings {
  TimingModel timing_model = TimingModel::none;
  double band_end_hz = 0;
  std::vector<double> dm_scales{1};  ///< by which the DM amplitude may have to be multiplied
};

/// Red noise of any strength and the terms of loud binaries are fitted beside the white noise, and
/// then forgotten. The result depends on this pulsar alone.
WhiteFit fit_white_noise(const TimedPulsar& pulsar, const WhiteFitSettings& settings);

}  // namespace cwswarm

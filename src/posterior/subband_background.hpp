#pragma once

#include <span>
#include <vector>

#include "posterior/binary_likelihood.hpp"
#include "spectrum/correlated_background.hpp"

namespace cwswarm {

/// What the correlation of the background adds to the log-likelihood ratio of binaries in one
/// subband.
class SubbandBackground {
 public:
  /// `background` and `fit` must outlive it. Steady binaries reach only a few combinations of the
  /// background's coefficients, and it works in those.
  SubbandBackground(const CorrelatedBackground& background, WaveFit& fit, double span_s,
                    LogRange band_hz, bool evolves);

  /// `terms` is [binary][pulsar].
  void corrections(std::span<const Binary> binaries, std::span<const TermPair> terms,
                   std::span<double> values);

 private:
  [[nodiscard]] WaveColumns columns_of(const Chirp& chirp);
  void keep_what_tones_reach(LogRange band_hz);

  const CorrelatedBackground& whole_;
  WaveFit& fit_;
  double span_s_;
  bool evolves_;
  std::vector<std::size_t> starts_;  ///< of each pulsar's part of v, and last their end

  // For steady binaries, in place of those of the whole background.
  std::vector<double> coupling_;
  std::vector<double> pull_;
  std::vector<std::vector<double>> responses_;
};

}  // namespace cwswarm

#pragma once

#include <memory>
#include <optional>

#include "posterior/binary_likelihood.hpp"
#include "posterior/workload.hpp"

namespace cwswarm {

/// Samples the posterior of one binary by sequential Monte Carlo, a strip of the band at a time.
/// It keeps what does not depend on the data, and a result depends only on the call's arguments.
class PosteriorSampler {
 public:
  /// With a target, the position is that of each workload's centre.
  PosteriorSampler(Spectrum& spectrum, const BinaryPrior& prior, bool has_target);
  PosteriorSampler(const PosteriorSampler&) = delete;
  PosteriorSampler& operator=(const PosteriorSampler&) = delete;

  /// Takes the present data of a spectrum with the same pulsars and noise. Call it first.
  void load(Spectrum& spectrum);

  /// Above tuning::posterior::sharpest_power the Bayes factor is extrapolated from a softer
  /// likelihood, and the draws are from that.
  SamplerRun run(const Workload& work, std::size_t draws, RandomStream& random);

  /// Each pulsar's distance, from its posterior given a source that a run drew under `work`.
  std::vector<double> draw_distances_kpc(const Source& source, const Workload& work,
                                         RandomStream& random);

  /// The squared S/N that a run has to deal with. The prior may allow only louder binaries than
  /// the data hold.
  double power_in(const Workload& work);

 private:
  void enter(LogRange band_hz);

  /// The blurs through which known distances come to fix their phases. Empty if none is known so
  /// well that its fringes cover much of the sky.
  [[nodiscard]] std::vector<double> blurs_rad(const Workload& work) const;

  BinaryPrior prior_;
  bool has_target_;
  evolving::ArrayProducts array_;
  WaveFit fit_;
  std::unique_ptr<BinaryLikelihood> likelihood_;
  std::optional<StripProducts> strip_;
};

}  // namespace cwswarm

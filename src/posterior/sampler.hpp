#pragma once

#include <memory>
#include <optional>

#include "posterior/binary_likelihood.hpp"
#include "posterior/binary_space.hpp"
#include "posterior/subband_background.hpp"
#include "posterior/workload.hpp"

namespace cwswarm {

/// Samples the posterior of one binary by sequential Monte Carlo, a subband of the band at a time.
/// It keeps what does not depend on the data, and a result depends only on the call's arguments.
class PosteriorSampler {
 public:
  PosteriorSampler(Spectrum& spectrum, const BinaryPrior& prior, std::optional<SkyPosition> target);
  PosteriorSampler(const PosteriorSampler&) = delete;
  PosteriorSampler& operator=(const PosteriorSampler&) = delete;

  /// Takes the present data of a spectrum with the same pulsars and noise. Call it first.
  void load(Spectrum& spectrum);

  /// Above tuning::posterior::sharpest_power the Bayes factor is extrapolated from a softer
  /// likelihood, and the draws are from that. A `background` must be the same in every call until
  /// the next load.
  SamplerRun run(const Workload& work, std::size_t draws, RandomStream& random,
                 const CorrelatedBackground* background = nullptr);

  /// [source][pulsar], from their posterior given each of the sources that these subbands gave.
  std::vector<double> draw_distances_kpc(std::span<const Source> sources,
                                         std::span<const Workload> subbands, RandomStream& random);

  /// The squared S/N that a run has to deal with. The prior may allow only louder binaries than
  /// the data hold.
  double power_in(const Workload& work);

 private:
  /// Also makes it the subband of the likelihood.
  BinarySpace space_of(const Workload& work);

  /// The blurs through which known distances come to fix their phases. Empty if none is known so
  /// well that its fringes cover much of the sky.
  [[nodiscard]] std::vector<double> blurs_rad(const Workload& work) const;

  BinaryPrior prior_;
  std::optional<SkyPosition> target_;
  ArrayProducts array_;
  WaveFit fit_;
  std::unique_ptr<BinaryLikelihood> likelihood_;
  std::optional<SubbandProducts> subband_;
  std::optional<SubbandBackground> subband_background_;
};

}  // namespace cwswarm

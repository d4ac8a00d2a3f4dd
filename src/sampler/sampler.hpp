#pragma once

#include <functional>

#include "sampler/differential_moves.hpp"

namespace cwswarm {

/// Sequential Monte Carlo (Del Moral, Doucet & Jasra 2006) in any number of dimensions. Its samples
/// follow the density base x factor^exponent, and are weighted and resampled when that changes.
///
/// A point may be longer than the moves' coordinates. The rest are latent numbers, uniform from 0
/// to 1, on which only the factor depends.
class Sampler {
 public:
  /// Sets the logarithm at each point, which may be minus infinity.
  using LogDensity = std::function<void(const Points&, std::span<double>)>;

  /// `log_densities` are those that the samples were drawn from. `moves` must outlive the sampler.
  Sampler(DifferentialMoves& moves, Points samples, std::vector<double> log_densities);

  /// For samples that follow `base` already.
  Sampler(DifferentialMoves& moves, Points samples, LogDensity base, LogDensity factor);

  void change_base(LogDensity base);
  void raise_exponent(double increment);

  /// One Metropolis step for each sample. Returns the share of them that moved.
  double move();

  /// Steps until the samples have moved this many times on average, or for `most_steps`. Returns
  /// how many times they did.
  double mix(double moves, double most_steps);

  /// One Metropolis step that draws this share of each sample's groups of latent numbers anew.
  void redraw_latents(double share, std::size_t group_size);

  /// The log of the present density's integral over the first one's. The ratio is unbiased. It is
  /// minus infinity once no sample has any weight, and the sampler then does nothing more.
  [[nodiscard]] double log_evidence() const { return log_evidence_; }

  [[nodiscard]] const Points& samples() const { return present_.points; }
  [[nodiscard]] std::span<const double> log_bases() const { return present_.log_bases; }
  [[nodiscard]] std::span<const double> log_factors() const { return present_.log_factors; }

 private:
  struct Population {
    Points points;
    std::vector<double> log_bases;
    std::vector<double> log_factors;

    void resize(std::size_t count);
    void set(std::size_t i, const Population& from, std::size_t k);
  };

  /// With the weights exp(scale x value).
  void resample(std::vector<double> values, double scale);
  void set_trial_factors();

  DifferentialMoves& moves_;
  LogDensity base_;
  LogDensity factor_;
  double exponent_ = 0;
  double log_evidence_ = 0;
  Population present_;

  Population trials_;
  std::vector<std::size_t> origins_;  ///< the sample that each trial came from
  std::vector<double> allowed_falls_;
};

}  // namespace cwswarm

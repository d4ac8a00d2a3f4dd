#pragma once

#include <span>
#include <vector>

namespace cwswarm {

// The prior of the common amplitude, which is uniform in its logarithm.
inline constexpr double least_log10_common = -18;
inline constexpr double most_log10_common = -11;

/// The posterior of log10 of the common amplitude, with every pulsar's red noise averaged out.
class AmplitudePosterior {
 public:
  /// Where the likelihood is needed.
  static std::vector<double> nodes();

  /// How far along the nodes a value lies.
  static double place_of(double log10_amplitude);

  /// From the sum of the pulsars' log-likelihoods at the nodes.
  explicit AmplitudePosterior(std::span<const double> log_likelihoods);

  [[nodiscard]] double peak() const;
  [[nodiscard]] double quantile(double probability) const;

  /// The middles of equal cells that cover the prior, and the density in each.
  [[nodiscard]] static std::vector<double> cells();
  [[nodiscard]] const std::vector<double>& densities() const { return densities_; }

 private:
  std::vector<double> densities_;
};

}  // namespace cwswarm

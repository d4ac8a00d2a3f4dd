#pragma once

#include <span>
#include <vector>

namespace cwswarm {

// The prior of the common amplitude, which is uniform in its logarithm.
inline constexpr double least_log10_common = -18;
inline constexpr double most_log10_common = -11;

/// The cubic through the four values that lie nearest a place among them.
double cubic_at(std::span<const double> values, double place);

/// The posterior of log10 of the common amplitude, with every pulsar's red noise averaged out.
class AmplitudePosterior {
 public:
  /// Where the likelihood is needed.
  static std::vector<double> nodes();

  /// How far along the nodes a value lies.
  static double place_of(double log10_amplitude);

  /// From the sum of the pulsars' log-likelihoods at the nodes. Those that are missing at the end
  /// count as ruled out.
  explicit AmplitudePosterior(std::span<const double> log_likelihoods);

  /// The log of the likelihood's mean over the prior.
  [[nodiscard]] double log_evidence() const { return log_evidence_; }
  [[nodiscard]] double peak() const { return peak_; }

  /// The highest value at which the log-likelihood lies within `fall` of its peak.
  [[nodiscard]] double end_of_plateau(double fall) const;
  [[nodiscard]] double quantile(double probability) const;

  /// The middles of equal cells that cover the prior, and the density in each.
  [[nodiscard]] static std::vector<double> cells();
  [[nodiscard]] const std::vector<double>& densities() const { return densities_; }

 private:
  std::vector<double> densities_;
  double peak_ = 0;
  double log_evidence_ = 0;
};

}  // namespace cwswarm

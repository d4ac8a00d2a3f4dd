#pragma once

#include <vector>

#include "posterior/binary_moves.hpp"
#include "posterior/subband_background.hpp"

namespace cwswarm {

/// Carries samples of the posterior for independent pulsars over to that for a correlated
/// background. The correlation ties the pulsar terms together, so they cannot be averaged out one
/// by one: each sample also holds a choice of them from their posterior for independent pulsars.
class BackgroundTempering {
 public:
  /// What the sampler was working with when it reached that posterior.
  struct Sampler {
    const BinarySpace& space;
    BinaryLikelihood& likelihood;
    const Population<BinaryPoint>::ChiSquare& chi_square;
    BinaryMoves& proposals;
    RandomStream& random;
    double power;
  };

  BackgroundTempering(const Sampler& sampler, SubbandBackground& background, std::size_t pulsars,
                      std::vector<BinaryPoint> points);

  /// The standard deviation of the samples' log-weights, were they reweighted in one step.
  [[nodiscard]] double spread() const;

  /// Turns the correlation on in equal steps, with moves between them. Returns the log of each
  /// sample's weight. The mean weight estimates the ratio of the two Bayes factors.
  std::vector<double> run(std::size_t steps);

  [[nodiscard]] const std::vector<BinaryPoint>& points() const { return present_.points; }

 private:
  struct Samples {
    std::vector<BinaryPoint> points;
    std::vector<TermChoice> choices;  ///< [sample][pulsar]
    std::vector<double> chi_squares;  ///< for independent pulsars
    std::vector<double> corrections;
  };

  void set_corrections(Samples& samples);
  void copy(const Samples& from, std::size_t i, Samples& to, std::size_t k) const;

  /// Returns the log of the mean weight.
  double resample(double increment);
  void move_binaries(double strength);
  void move_pulsar_terms(double strength);

  Sampler sampler_;
  SubbandBackground& background_;
  std::size_t pulsars_;
  Samples present_;
};

}  // namespace cwswarm

#pragma once

#include "likelihood/likelihood.hpp"

namespace cwswarm {

/// The likelihood of sources that lie anywhere in the band and have any strength. Each is evaluated
/// alone and at the precision that it needs, so its value does not depend on the others.
class PointLikelihood {
 public:
  /// The data must outlive it, and stay as they are.
  PointLikelihood(const SignalModel& model, ArraySpectrum& data);

  /// The frequencies that a source may start at.
  [[nodiscard]] LogRange band_hz() const { return limits_.frequency_hz; }

  /// One log-likelihood ratio for each source, or its terms for independent pulsars:
  /// [source][pulsar]. Throws RunError where the correlation of a background cannot be averaged.
  std::vector<double> evaluate(std::span<const ModelSource> sources, bool per_pulsar);

 private:
  std::vector<double> tuned_terms(const ModelSource& source, Tempering tempering);
  std::vector<double> plain_terms(const ModelSource& source);
  double correlation_term(const TrialSource& source, double power,
                          const CorrelatedBackground& background);

  ArraySpectrum& data_;
  Likelihood likelihood_;
  WaveFit fit_;
  BinaryPrior limits_;
  std::vector<LogRange> subbands_;
  double data_power_;
};

}  // namespace cwswarm

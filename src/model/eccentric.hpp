#pragma once

#include <complex>
#include <memory>
#include <optional>

#include "model/pulsar.hpp"
#include "model/waveform.hpp"

// An eccentric binary, as in Taylor et al. (2016), ApJ 817, 70: a Keplerian orbit that shrinks and
// rounds by radiation and whose periastron advances. Source::frequency_hz is twice its radial
// frequency, and Source::h0 the strain of a circular binary of that frequency.
namespace cwswarm {

/// At the data's first epoch.
struct EccentricOrbit {
  double eccentricity = 0;
  double mass_ratio = 1;
  double periastron_rad = 0;
  double mean_anomaly_rad = 0;
};

class EccentricTerm;

/// One binary's waves over the span of a data set.
class EccentricBinary {
 public:
  /// Throws InputError if the orbit becomes too relativistic for the model within the span.
  EccentricBinary(const Source& source, const EccentricOrbit& orbit, double span_s);

  /// What a pulsar sees that the wave passed `delay_s` before the Earth. Where that is not known
  /// to an orbit, `drawn` gives the periastron and mean anomaly of the pulsar term.
  [[nodiscard]] PulsarSignal signal(const Pulsar& pulsar, double delay_s,
                                    const std::optional<EccentricOrbit>& drawn = {}) const;

  /// The harmonics above this hold under 1e-4 of the rms strain, at all times and in every term.
  [[nodiscard]] double highest_hz() const;

 private:
  Source source_;
  double span_s_;
  std::shared_ptr<const EccentricTerm> earth_;
};

}  // namespace cwswarm

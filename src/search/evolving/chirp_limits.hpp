#pragma once

#include "model/binary.hpp"

namespace cwswarm::evolving {

/// The chirps that are searched.
class ChirpLimits {
 public:
  /// A binary starts between `low_hz` and `high_hz`, and must not pass `highest_hz`.
  ChirpLimits(double low_hz, double high_hz, double highest_hz, double max_mass_msun,
              double span_s);

  [[nodiscard]] double low_hz() const { return low_hz_; }
  [[nodiscard]] double high_hz() const { return high_hz_; }
  [[nodiscard]] double max_mass_msun() const { return max_mass_msun_; }

  /// Also set by the last stable orbit.
  [[nodiscard]] double most_rate_hz(double frequency_hz) const;

  [[nodiscard]] Chirp nearest(const Chirp& chirp) const;

  [[nodiscard]] ChirpLimits up_to(double max_mass_msun) const {
    return {low_hz_, high_hz_, highest_hz_, max_mass_msun, span_s_};
  }

 private:
  double low_hz_;
  double high_hz_;
  double highest_hz_;
  double max_mass_msun_;
  double span_s_;
  double rate_at_highest_hz_;  ///< of the heaviest binary
};

}  // namespace cwswarm::evolving

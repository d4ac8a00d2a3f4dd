#include "search/evolving/chirp_limits.hpp"

#include <algorithm>

namespace cwswarm::evolving {

ChirpLimits::ChirpLimits(double low_hz, double high_hz, double highest_hz, double max_mass_msun,
                         double span_s)
    : low_hz_(low_hz),
      high_hz_(high_hz),
      highest_hz_(highest_hz),
      max_mass_msun_(max_mass_msun),
      span_s_(span_s),
      rate_at_highest_hz_(
          chirp_of({.frequency_hz = highest_hz, .chirp_mass_msun = max_mass_msun}).rate_hz) {}

double ChirpLimits::most_rate_hz(double frequency_hz) const {
  const double share = to_eight_thirds(frequency_hz / highest_hz_);
  double too_high = std::min(share * rate_at_highest_hz_, (1 - share) / span_s_);
  if (Chirp{frequency_hz, too_high}.orbits_until(span_s_)) return too_high;
  double allowed = 0;
  for (int halving = 0; halving < 36; ++halving) {
    const double middle = (allowed + too_high) / 2;
    (Chirp{frequency_hz, middle}.orbits_until(span_s_) ? allowed : too_high) = middle;
  }
  return allowed;
}

Chirp ChirpLimits::nearest(const Chirp& chirp) const {
  const double frequency_hz = std::clamp(chirp.frequency_hz, low_hz_, high_hz_);
  return {frequency_hz,
          chirp.rate_hz > 0 ? std::min(chirp.rate_hz, most_rate_hz(frequency_hz)) : 0};
}

}  // namespace cwswarm::evolving

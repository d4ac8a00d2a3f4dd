#include "model/chirp.hpp"

#include "model/source.hpp"

namespace cwswarm {

double Chirp::chirp_mass_msun() const {
  return std::pow(rate_hz * time_to_merger_s({.frequency_hz = frequency_hz, .chirp_mass_msun = 1}),
                  3.0 / 5);
}

bool Chirp::orbits_until(double time_s) const {
  const double total_mass_s = std::pow(2, 6.0 / 5) * chirp_mass_msun() * solar_mass_s;
  return rate_hz * time_s < 1 &&
         std::pow(6, 1.5) * pi * total_mass_s * from(time_s).frequency_hz < 1;
}

Chirp chirp_of(const Source& source) { return {source.frequency_hz, 1 / time_to_merger_s(source)}; }

}  // namespace cwswarm

#include "model/binary_prior.hpp"

#include "model/source.hpp"

namespace cwswarm {
namespace {

/// The highest value of the range that passes, for a test that only low values pass.
template <class Test>
double highest_passing(LogRange range, Test passes) {
  if (passes(range.high)) return range.high;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = range.at(0.5);
    (passes(middle) ? range.low : range.high) = middle;
  }
  return range.low;
}

}  // namespace

bool BinaryPrior::holds(const Source& source) const {
  return !host_distance_mpc && frequency_hz.holds(source.frequency_hz) && h0.holds(source.h0) &&
         (!has_chirp_mass() || (chirp_mass_msun.holds(source.chirp_mass_msun) &&
                                keeps(source.frequency_hz, source.chirp_mass_msun)));
}

double BinaryPrior::heaviest_msun(double at_hz) const {
  return highest_passing(chirp_mass_msun, [&](double msun) { return keeps(at_hz, msun); });
}

LogRange BinaryPrior::kept_band_hz() const {
  return {frequency_hz.low, highest_passing(frequency_hz, [&](double at_hz) {
            return keeps(at_hz, chirp_mass_msun.low);
          })};
}

double BinaryPrior::kept_share(LogRange band_hz) const {
  if (keeps(band_hz.high, chirp_mass_msun.high)) return 1;
  constexpr int points = 16;
  double sum = 0;
  for (int n = 0; n < points; ++n)
    sum += std::log(heaviest_msun(band_hz.at((n + 0.5) / points)) / chirp_mass_msun.low);
  return sum / (points * chirp_mass_msun.log_width());
}

void BinaryPrior::draw_into(Source& source, RandomStream& random) const {
  const LogRange band_hz = kept_band_hz();
  const LogRange masses_msun{chirp_mass_msun.low, heaviest_msun(band_hz.low)};
  do {
    source.frequency_hz = band_hz.at(random.uniform());
    if (has_chirp_mass()) source.chirp_mass_msun = masses_msun.at(random.uniform());
  } while (!keeps(source.frequency_hz, source.chirp_mass_msun));
  source.h0 = host_distance_mpc
                  ? strain(source.chirp_mass_msun, *host_distance_mpc, source.frequency_hz)
                  : h0.at(random.uniform());
}

double luminosity_distance_mpc(double redshift) {
  constexpr int steps = 4000;
  double sum = 0;
  for (int n = 0; n < steps; ++n) {
    const double stretch = 1 + redshift * (n + 0.5) / steps;
    sum += 1 / std::sqrt(matter_density * stretch * stretch * stretch + 1 - matter_density);
  }
  return light_speed_m_s / 1e3 / hubble_constant_km_s_mpc * (1 + redshift) * redshift * sum / steps;
}

}  // namespace cwswarm

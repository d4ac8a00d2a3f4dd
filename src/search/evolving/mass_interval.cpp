#include "search/evolving/mass_interval.hpp"

#include <algorithm>
#include <numeric>

#include "cwswarm/candidate.hpp"

namespace cwswarm::evolving {
namespace {

constexpr int profile_steps = 40;

double mass_of(const Climber& climber) { return climber.binary.chirp.chirp_mass_msun(); }

/// The statistic as a function of the mass alone.
struct MassProfile {
  Ascent& ascent;
  const Terrain& terrain;
  const Tempering& tempering;
  double span_s;
  double level;

  /// At that mass, or at the highest below it that the limits allow.
  [[nodiscard]] Climber at(double mass_msun, const Binary& start, bool precise = true) const {
    const Terrain held{terrain.limits.up_to(mass_msun), terrain.fixed_sky, true};
    Climber climber{start};
    // The rate depends on the frequency at the first epoch, which moves with it.
    for (int pass = 0; pass < 4; ++pass) {
      const double frequency_hz = held.limits.nearest(climber.binary.chirp).frequency_hz;
      const double rate_hz = held.limits.most_rate_hz(frequency_hz);
      climber.binary =
          with_rate(climber.binary, std::midpoint(rate_hz, climber.binary.chirp.rate_hz), span_s);
    }
    ascent.climb(climber, held,
                 {tempering.inverse_temperature, free_phases, precise, tempering.power},
                 profile_steps);
    return climber;
  }

  /// Walks from a point within the interval to its end. `way` is 1 or -1.
  [[nodiscard]] double end_from(Climber inside, double way, double floor_msun,
                                double most_msun) const {
    bool bracketed = false;
    double step = 1e-3;
    for (int halvings = 0; halvings < 7;) {
      const double mass_msun = std::clamp(
          (mass_of(inside) + floor_msun) * std::exp(way * step) - floor_msun, 0.0, most_msun);
      const Climber next = at(mass_msun, inside.binary);
      if (next.value >= level) {
        const bool at_limit = mass_msun == 0 || mass_msun == most_msun ||
                              way * (mass_of(next) - mass_of(inside)) < 1e-9 * mass_msun;
        if (at_limit) return way > 0 ? not_known : 0;
        inside = next;
      } else {
        bracketed = true;
      }
      step = bracketed ? step / 2 : std::min(3 * step, 0.3);
      halvings += bracketed ? 1 : 0;
    }
    return mass_of(inside);
  }
};

}  // namespace

MassInterval mass_interval(const Climber& best, std::span<const Climber> others, Ascent& ascent,
                           const Terrain& terrain, const Tempering& tempering, double span_s) {
  const MassProfile profile{ascent, terrain, tempering, span_s, best.value - interval_drop};
  const double frequency_hz = best.binary.chirp.frequency_hz;
  const double floor_msun =
      Chirp{frequency_hz, ascent.rate_floor_hz(frequency_hz)}.chirp_mass_msun();
  const double most_msun = terrain.limits.max_mass_msun();

  std::vector<Climber> inside{best};
  const auto consider = [&](const Climber& rough) {
    constexpr double rough_error = 3;
    if (rough.value < profile.level - rough_error) return;
    const Climber climber = profile.at(mass_of(rough), rough.binary);
    if (climber.value >= profile.level) inside.push_back(climber);
  };
  Climber steady = profile.at(0, best.binary, false);
  for (const Climber& other : others) {
    consider(other);
    const Climber climber = profile.at(0, other.binary, false);
    if (climber.value > steady.value) steady = climber;
  }
  steady = profile.at(0, steady.binary);
  if (steady.value >= profile.level) inside.push_back(steady);

  // The profile can rise again beyond a dip.
  constexpr int grid_masses = 16;
  constexpr std::size_t grid_starts = 3;
  for (int n = 1; n <= grid_masses; ++n) {
    const double mass_msun =
        floor_msun * std::expm1(std::log1p(most_msun / floor_msun) * n / grid_masses);
    for (const Climber& other : others.first(std::min(grid_starts, others.size())))
      consider(profile.at(mass_msun, other.binary, false));
  }
  const auto [lightest, heaviest] = std::ranges::minmax(inside, {}, mass_of);
  return {steady.value, profile.end_from(lightest, -1, floor_msun, most_msun),
          profile.end_from(heaviest, 1, floor_msun, most_msun)};
}

}  // namespace cwswarm::evolving

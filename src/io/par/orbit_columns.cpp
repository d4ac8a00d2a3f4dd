// The derivatives of the Roemer, Einstein and Shapiro delays of a binary pulsar (Damour and
// Deruelle 1986), and of the harmonics of the last (Freire and Wex 2010). An ELL1 orbit counts as
// circular.
#include <cmath>

#include "core/words.hpp"
#include "io/par/fitted_columns.hpp"

namespace cwswarm {
namespace {

/// Where the pulsar is at one time. Delays are in units of the projected semi-major axis.
struct OrbitPlace {
  double years = 0;  ///< since the orbit's epoch
  double mean_anomaly = 0;
  double roemer = 0;
  double by_anomaly = 0;  ///< the derivatives of `roemer`
  double by_periastron = 0;
  double by_eccentricity = 0;
  double einstein = 0;
  double radius = 0;
};

struct PulsarOrbit {
  double epoch_s = 0;
  double frequency_hz = 0;
  double frequency_rate = 0;  ///< in Hz / s
  double eccentricity = 0;
  double periastron_rad = 0;
  double advance_rad_per_yr = 0;
  double sin_inclination = 0;

  [[nodiscard]] OrbitPlace at(double time_s) const {
    const double since_s = time_s - epoch_s;
    const double mean =
        std::remainder(two_pi * since_s * (frequency_hz + frequency_rate * since_s / 2), two_pi);
    const double e = eccentricity;
    // Newton's method converges from here for any eccentricity (Danby 1987).
    double anomaly = mean + std::copysign(0.85 * e, mean);
    for (int step = 0; step < 12; ++step)
      anomaly -= (anomaly - e * std::sin(anomaly) - mean) / (1 - e * std::cos(anomaly));
    const double periastron = periastron_rad + advance_rad_per_yr * since_s / year_s;
    const double sin_w = std::sin(periastron);
    const double cos_w = std::cos(periastron);
    const double sin_u = std::sin(anomaly);
    const double cos_u = std::cos(anomaly);
    const double root = std::sqrt(1 - e * e);
    const double radius = 1 - e * cos_u;
    const double by_anomaly = (root * cos_w * cos_u - sin_w * sin_u) / radius;
    return {.years = since_s / year_s,
            .mean_anomaly = mean,
            .roemer = sin_w * (cos_u - e) + root * cos_w * sin_u,
            .by_anomaly = by_anomaly,
            .by_periastron = cos_w * (cos_u - e) - root * sin_w * sin_u,
            .by_eccentricity = by_anomaly * sin_u - sin_w - e / root * cos_w * sin_u,
            .einstein = sin_u,
            .radius = radius};
  }

  /// The Shapiro delay goes as its logarithm.
  [[nodiscard]] double closeness(const OrbitPlace& place) const {
    constexpr double edge_on = 1e-9;
    return std::max(edge_on, place.radius - sin_inclination * place.roemer);
  }
};

double value_or_zero(const ParLines& lines, std::string_view keys) {
  const ParLine* line = lines.find(keys);
  return line == nullptr ? 0 : parse_number(line->text()).value_or(0);
}

double sin_inclination_in(const ParLines& lines) {
  if (lines.has("kin")) return std::sin(value_or_zero(lines, "kin") * degree_rad);
  if (lines.has("shapmax")) return 1 - std::exp(-value_or_zero(lines, "shapmax"));
  const double h3 = value_or_zero(lines, "h3");
  const double ratio = lines.has("h4") && h3 != 0 ? value_or_zero(lines, "h4") / h3
                                                  : value_or_zero(lines, "stig stigma varsigma");
  return ratio != 0 ? 2 * ratio / (1 + ratio * ratio) : value_or_zero(lines, "sini");
}

std::optional<PulsarOrbit> orbit_in(const ParLines& lines) {
  const double period_s = value_or_zero(lines, "pb") * day_s;
  const double frequency_hz = period_s > 0 ? 1 / period_s : value_or_zero(lines, "fb0");
  const ParLine* epoch = lines.find("tasc t0");
  if (!(frequency_hz > 0) || epoch == nullptr) return std::nullopt;
  // tempo states a large PBDOT in units of 1e-12.
  double period_rate = value_or_zero(lines, "pbdot");
  if (std::abs(period_rate) > 1e-7) period_rate *= 1e-12;
  PulsarOrbit orbit{
      .epoch_s = epoch->number() * day_s,
      .frequency_hz = frequency_hz,
      .frequency_rate = value_or_zero(lines, "fb1") - period_rate * frequency_hz * frequency_hz,
      .sin_inclination = sin_inclination_in(lines)};
  if (lines.has("tasc")) return orbit;
  orbit.eccentricity = value_or_zero(lines, "ecc e");
  orbit.periastron_rad = value_or_zero(lines, "om") * degree_rad;
  orbit.advance_rad_per_yr = value_or_zero(lines, "omdot") * degree_rad;
  if (std::abs(orbit.eccentricity) < 1) return orbit;
  throw InputError(
      fmt::format("{} is {}; it must be below 1", lines.find("ecc e")->item(), orbit.eccentricity));
}

using OfPlace = std::function<double(const OrbitPlace&)>;

OfPlace derivative_by(const std::string& key, const PulsarOrbit& orbit) {
  const auto times_years = [](double OrbitPlace::*member, int power) -> OfPlace {
    return [=](const OrbitPlace& at) { return at.*member * std::pow(at.years, power); };
  };
  const auto harmonic = [&orbit](int n, double phase, int power) -> OfPlace {
    return [=](const OrbitPlace& at) {
      return std::cos(n * (at.mean_anomaly + orbit.periastron_rad) - phase) *
             std::pow(at.years, power);
    };
  };
  if (key == "a1") return times_years(&OrbitPlace::roemer, 0);
  // The node's angle acts mainly through the proper motion, which turns the orbit.
  if (is_one_of(key, "xdot a1dot kom")) return times_years(&OrbitPlace::roemer, 1);
  if (is_one_of(key, "x2dot a2dot")) return times_years(&OrbitPlace::roemer, 2);
  if (is_one_of(key, "t0 tasc")) return times_years(&OrbitPlace::by_anomaly, 0);
  if (key == "pb") return times_years(&OrbitPlace::by_anomaly, 1);
  if (is_one_of(key, "pbdot xpbdot")) return times_years(&OrbitPlace::by_anomaly, 2);
  if (const std::optional<int> n = number_after(key, "fb"))
    return times_years(&OrbitPlace::by_anomaly, *n + 1);
  if (key == "om") return times_years(&OrbitPlace::by_periastron, 0);
  if (is_one_of(key, "omdot xomdot mtot")) return times_years(&OrbitPlace::by_periastron, 1);
  if (is_one_of(key, "e ecc")) return times_years(&OrbitPlace::by_eccentricity, 0);
  if (is_one_of(key, "edot eccdot")) return times_years(&OrbitPlace::by_eccentricity, 1);
  if (key == "gamma") return times_years(&OrbitPlace::einstein, 0);
  if (is_one_of(key, "eps1 eps1dot")) return harmonic(2, 0, key == "eps1" ? 0 : 1);
  if (is_one_of(key, "eps2 eps2dot")) return harmonic(2, pi / 2, key == "eps2" ? 0 : 1);
  if (key == "h3" && orbit.sin_inclination == 0) return harmonic(3, pi / 2, 0);
  if (key == "h4" && orbit.sin_inclination == 0) return harmonic(4, 0, 0);
  if (is_one_of(key, "m2 h3"))
    return [orbit](const OrbitPlace& at) { return std::log(orbit.closeness(at)); };
  if (is_one_of(key, "sini kin shapmax stig stigma varsigma h4"))
    return [orbit](const OrbitPlace& at) { return at.roemer / orbit.closeness(at); };
  return {};
}

}  // namespace

std::optional<FittedColumn> orbit_column(const std::string& key, const ParLines& lines,
                                         const TimedPulsar& pulsar) {
  const std::optional<PulsarOrbit> orbit = orbit_in(lines);
  const OfPlace derivative = orbit ? derivative_by(key, *orbit) : OfPlace();
  if (!orbit || !derivative) return std::nullopt;
  return [orbit = *orbit, derivative, &pulsar](std::size_t row) {
    return derivative(orbit.at(pulsar.times_s[row]));
  };
}

}  // namespace cwswarm

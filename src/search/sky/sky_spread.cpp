#include "search/sky/sky_spread.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/stop.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// 1 for a pulsar that stands alone. Among close neighbours the response varies on their scale.
double isolation(const std::vector<Pulsar>& pulsars, const Pulsar& pulsar) {
  std::vector<double> separations_rad(2, tuning::starts::isolated_rad);
  for (const Pulsar& other : pulsars)
    separations_rad.push_back(separation_rad(other.position, pulsar.position));
  std::sort(separations_rad.begin(), separations_rad.end());
  const double second_neighbour_rad = separations_rad[2];  // after the pulsar itself
  return std::max(second_neighbour_rad / tuning::starts::isolated_rad, 0.1);
}

/// exp(2 pi i turns) to 3e-4, for turns from 0 to 1, at a fraction of the cost of the exact one.
std::complex<double> rough_phasor(double turns) {
  const double x = pi / 2 * (turns - 0.5);
  const double cosine = 1 - x * x * (1.0 / 2 - x * x * (1.0 / 24 - x * x / 720));
  const double sine = x * (1 - x * x * (1.0 / 6 - x * x / 120));
  const double double_cosine = cosine * cosine - sine * sine;
  const double double_sine = 2 * cosine * sine;
  return {double_sine * double_sine - double_cosine * double_cosine,
          -2 * double_cosine * double_sine};
}

}  // namespace

SkyFrame frame_towards(Vector3 direction) {
  const Vector3 unit = normalised(direction);
  const double level = std::sqrt(unit.x * unit.x + unit.y * unit.y);
  const Vector3 east = level > 0 ? Vector3{-unit.y / level, unit.x / level, 0} : Vector3{0, 1, 0};
  return {.direction = unit, .east = east, .north = cross(unit, east)};
}

std::array<double, 3> even_sequence(std::size_t index) {
  constexpr double root = 1.2207440846057596;  // of x^4 = x + 1
  const double n = static_cast<double>(index) + 0.5;
  const auto fraction = [](double x) {
    return x - static_cast<double>(static_cast<std::int64_t>(x));
  };
  return {fraction(n / root), fraction(n / (root * root)), fraction(n / (root * root * root))};
}

std::vector<double> typical_sensitivities(Spectrum& spectrum, BinRange bins) {
  const std::size_t samples = spectrum.is_isotropic() ? 1 : 7;
  std::vector<double> sums(spectrum.pulsars().size());
  for (std::size_t i = 0; i < samples; ++i) {
    const std::vector<Projection> slice =
        slice_at(spectrum, bins.first + (2 * i + 1) * bins.count / (2 * samples));
    double total = 0;
    for (const Projection& projection : slice) total += projection.metric.major;
    for (std::size_t j = 0; j < sums.size() && total > 0; ++j)
      sums[j] += slice[j].metric.major / total;
  }
  return sums;
}

SkySpread::SkySpread(const std::vector<Pulsar>& pulsars, const std::vector<double>& sensitivities,
                     Shares shares) {
  double total = 0;
  for (const double sensitivity : sensitivities) total += std::sqrt(sensitivity);
  double summed_share = 0;
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    const SkyFrame frame = sky_frame(pulsars[j].position);
    const double part = total > 0 ? std::sqrt(sensitivities[j]) / total : 0;
    heed_stop();
    const double room = isolation(pulsars, pulsars[j]);
    pulsars_.push_back(frame.direction);
    summed_share += shares.near_pulsars * part;
    caps_.push_back({frame, room * tuning::starts::closest_rad,
                     room * tuning::starts::pulsar_radius_rad, summed_share});
    summed_share += shares.near_antipodes * part;
    caps_.push_back({{-1 * frame.direction, frame.north, frame.east},
                     room * tuning::starts::closest_rad,
                     room * tuning::starts::antipode_radius_rad,
                     summed_share});
  }
  for (std::size_t step = 0; step < share_steps; ++step) {
    const double share = static_cast<double>(step) / share_steps;
    first_caps_[step] =
        std::ranges::upper_bound(caps_, share, {}, &Cap::summed_share) - caps_.begin();
  }
}

SkyFrame SkySpread::position(std::size_t index) const {
  const auto [which, outward, around] = even_sequence(index);
  const std::complex<double> way = rough_phasor(around);
  std::size_t number = first_caps_[static_cast<std::size_t>(which * share_steps)];
  while (number < caps_.size() && caps_[number].summed_share <= which) ++number;
  if (number < caps_.size()) {
    const Cap& cap = caps_[number];
    // Even in distance, not in area, so the positions crowd towards the centre.
    const double distance_rad = cap.closest_rad + cap.radius_rad * outward;
    const Vector3 across = way.real() * cap.centre.east + way.imag() * cap.centre.north;
    return frame_towards(cap.centre.direction + distance_rad * across);
  }
  const double height = 2 * outward - 1;
  const std::complex<double> level = std::sqrt(1 - height * height) * way;
  return frame_towards({level.real(), level.imag(), height});
}

}  // namespace cwswarm

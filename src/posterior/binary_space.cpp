#include "posterior/binary_space.hpp"

#include "posterior/tuning.hpp"

namespace cwswarm {
namespace {

/// The density level exp(slope (x - low)) from low to high. It may be empty.
struct ExponentialPiece {
  double low;
  double high;
  double level;
  double slope;

  [[nodiscard]] double mass() const {
    const double width = std::max(0.0, high - low);
    return level * (slope == 0 ? width : std::expm1(slope * width) / slope);
  }
  [[nodiscard]] double density(double x) const {
    return x >= low && x <= high ? level * std::exp(slope * (x - low)) : 0;
  }
  [[nodiscard]] double below(double part_of_mass) const {
    const double width = part_of_mass / level;
    return std::min(high, low + (slope == 0 ? width : std::log1p(slope * width) / slope));
  }
};

}  // namespace

BinarySpace::BinarySpace(const BinaryPrior& prior, const SubbandProducts& subband,
                         SkyPosition centre, bool is_target)
    : prior_(prior),
      subband_(subband),
      centre_(centre),
      is_target_(is_target),
      axes_(sky_frame(centre)),
      masses_msun_{prior.chirp_mass_msun.low, prior.heaviest_msun(subband.band_hz().low)},
      kept_msun_(prior.heaviest_msun(subband.band_hz().high)) {
  // Where the array is blind, the loudest binaries of the prior stand in for those at the knee.
  blind_floor_ =
      std::pow(2 * tuning::posterior::knee_snr / strains_at(subband.band_hz().low).high, 2);
  const double sky = is_target ? 0 : 1;
  const bool mass_is_free = prior.evolves && !prior.host_distance_mpc;
  box_ = {{{0, sky},
           {0, 1},
           {0, 1},
           {-sky, sky},
           {-1, 1},
           {0, subband.band_hz().log_width()},
           {0, mass_is_free ? masses_msun_.log_width() : 0}}};
}

double BinarySpace::snr_per_strain(double frequency_hz, double cos_inclination) const {
  const double square = cos_inclination * cos_inclination;
  const double angular_hz = two_pi * frequency_hz;
  // Over the sky, the squared antenna patterns of the two terms have a mean of 1/3.
  return std::sqrt((1 + square * (6 + square)) / 3 *
                   (subband_.sensitivity(frequency_hz) / (angular_hz * angular_hz) + blind_floor_));
}

LogRange BinarySpace::strains_at(double frequency_hz) const {
  if (!prior_.host_distance_mpc) return prior_.h0;
  return {strain(masses_msun_.low, *prior_.host_distance_mpc, frequency_hz),
          strain(masses_msun_.high, *prior_.host_distance_mpc, frequency_hz)};
}

Source BinarySpace::sizes_at(const BinaryPoint& point) const {
  Source source{
      .frequency_hz = subband_.band_hz().low * std::exp(point[BinaryPoint::log_frequency]),
      .cos_inclination = point[BinaryPoint::cos_inclination]};
  source.h0 = std::exp(point[BinaryPoint::log_snr]) /
              snr_per_strain(source.frequency_hz, source.cos_inclination);
  if (prior_.host_distance_mpc) {
    source.chirp_mass_msun =
        std::pow(source.h0 / strain(1, *prior_.host_distance_mpc, source.frequency_hz), 3.0 / 5);
  } else if (prior_.evolves) {
    source.chirp_mass_msun = masses_msun_.low * std::exp(point[BinaryPoint::log_mass]);
  }
  return source;
}

std::optional<Binary> BinarySpace::binary_at(const BinaryPoint& point) const {
  for (std::size_t field = BinaryPoint::sin_latitude; field < box_.size(); ++field) {
    if (!(point[field] >= box_[field][0] && point[field] <= box_[field][1])) return std::nullopt;
  }
  const Source source = sizes_at(point);
  const double mass_msun = source.chirp_mass_msun;
  if (!(prior_.host_distance_mpc ? masses_msun_.holds(mass_msun) : prior_.h0.holds(source.h0)) ||
      (mass_msun > kept_msun_ && !prior_.keeps(source.frequency_hz, mass_msun))) {
    return std::nullopt;
  }
  const Chirp chirp = prior_.evolves ? chirp_of(source) : Chirp{source.frequency_hz};
  const double size_s = source.h0 / (2 * two_pi * source.frequency_hz) *
                        (prior_.evolves ? chirp.growth(prior_.span_s / 2) : 1);
  // Single precision is enough for these, and much faster.
  const auto polarisation = [&](double sign, std::size_t field) {
    const double side = 1 + sign * source.cos_inclination;
    return size_s * side * side *
           std::complex<double>(std::polar(1.0F, static_cast<float>(two_pi * point[field])));
  };
  const std::complex<double> left = polarisation(1, BinaryPoint::left_phase);
  const std::complex<double> right = polarisation(-1, BinaryPoint::right_phase);

  const std::complex<double> around = std::polar(1.0, two_pi * point[BinaryPoint::longitude]);
  const double up = point[BinaryPoint::sin_latitude];
  const double out = std::sqrt((1 - up) * (1 + up));
  const Vector3 outward = around.real() * axes_.direction + around.imag() * axes_.east;
  return Binary{.sky = {.direction = out * outward + up * axes_.north,
                        .east = around.real() * axes_.east - around.imag() * axes_.direction,
                        .north = out * axes_.north - up * outward},
                .chirp = chirp,
                .amplitudes = {.plus = {left.imag() + right.imag(), -left.real() - right.real()},
                               .cross = right - left}};
}

Source BinarySpace::source_at(const BinaryPoint& point) const {
  const Binary binary = binary_at(point).value();
  const Source angles =
      source_of(binary, is_target_ ? centre_ : sky_position(binary.sky.direction), prior_.span_s);
  Source source = sizes_at(point);
  source.position = angles.position;
  source.psi_rad = angles.psi_rad;
  source.phi0_rad = angles.phi0_rad;
  return source;
}

double BinarySpace::favour(const BinaryPoint& point) {
  namespace tuned = tuning::posterior;
  return tuned::flat_level + std::exp(point[BinaryPoint::log_snr]) / tuned::knee_snr;
}

double BinarySpace::least_power() const {
  const double frequency_hz = subband_.band_hz().at(0.5);
  return std::pow(strains_at(frequency_hz).low * snr_per_strain(frequency_hz, 0), 2);
}

Population<BinaryPoint> BinarySpace::start(std::size_t count, double top_snr,
                                           RandomStream& random) const {
  namespace tuned = tuning::posterior;
  // The box reaches beyond the binaries that are kept, and the prior is normalised over those.
  const double kept_share = prior_.kept_share(subband_.band_hz()) *
                            prior_.chirp_mass_msun.log_width() / masses_msun_.log_width();
  std::vector<BinaryPoint> points(count);
  std::vector<double> chi_squares;
  for (BinaryPoint& point : points) {
    for (std::size_t field = 0; field < box_.size(); ++field) redraw(point, field, random);
    const double frequency_hz =
        subband_.band_hz().low * std::exp(point[BinaryPoint::log_frequency]);
    const LogRange strains = strains_at(frequency_hz);
    const double width = strains.log_width();
    const double least_snr =
        strains.low * snr_per_strain(frequency_hz, point[BinaryPoint::cos_inclination]);
    const double top = std::clamp(std::log(top_snr / least_snr), 0.0, width);
    const double rising = least_snr / tuned::knee_snr;
    const std::array<ExponentialPiece, 3> pieces{
        {{0, top, tuned::flat_level, 0},
         {0, top, rising, 1},
         {top, width, tuned::flat_level + rising * std::exp(top), -2}}};
    const double total = pieces[0].mass() + pieces[1].mass() + pieces[2].mass();
    double left = total * random.uniform();
    std::size_t chosen = 0;
    for (; chosen < 2 && left >= pieces[chosen].mass(); ++chosen) left -= pieces[chosen].mass();
    const double height = pieces[chosen].below(left);
    double density = 0;
    for (const ExponentialPiece& piece : pieces) density += piece.density(height) / total;
    point[BinaryPoint::log_snr] = std::log(least_snr) + height;
    chi_squares.push_back(-2 * std::log(density * width * kept_share));
  }
  return {std::move(points), std::move(chi_squares)};
}

}  // namespace cwswarm

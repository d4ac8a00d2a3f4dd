// Loud binaries are oversampled, so that the same samples serve a Bayes factor for a log-uniform h0
// and an upper limit for a uniform one.

#include "model/source_space.hpp"

namespace cwswarm {
namespace {

/// The oversampling of faint binaries. It was chosen with the constants of posterior/tuning.hpp.
constexpr double flat_level = 0.05;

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

class CircularSpace final : public SourceSpace {
 public:
  /// The prior is uniform in all of them.
  enum Axis : std::size_t {
    longitude,
    left_phase,  ///< of a circular polarisation, at the middle of the span
    right_phase,
    sin_latitude,
    cos_inclination,
    log_frequency,
    log_mass,
    log_snr,  ///< in an average direction; it is less correlated with the others than h0 is
  };

  /// The region's centre is put on the equator, far from the poles of the coordinates.
  CircularSpace(const BinaryPrior& prior, const SampledRegion& region)
      : prior_(prior),
        region_(region),
        axes_(sky_frame(prior.target.value_or(region.centre))),
        masses_msun_{prior.chirp_mass_msun.low, prior.heaviest_msun(region.band_hz.low)},
        kept_msun_(prior.heaviest_msun(region.band_hz.high)),
        kept_share_(prior.kept_share(region.band_hz) * prior.chirp_mass_msun.log_width() /
                    masses_msun_.log_width()),
        blind_floor_(std::pow(2 * knee_snr / strains_at(region.band_hz.low).high, 2)) {
    constexpr double endless = std::numeric_limits<double>::infinity();
    const double sky = prior.target ? 0 : 1;
    const bool mass_is_free = prior.has_chirp_mass() && !prior.host_distance_mpc;
    box_ = {{.high = sky, .is_periodic = true, .is_rugged = true},
            {.is_periodic = true},
            {.is_periodic = true},
            {.low = -sky, .high = sky, .is_rugged = true},
            {.low = -1},
            {.high = region.band_hz.log_width(), .is_rugged = true},
            {.high = mass_is_free ? masses_msun_.log_width() : 0, .is_rugged = true},
            {.low = -endless, .high = endless, .is_screened = true}};
  }

  [[nodiscard]] std::vector<Coordinate> coordinates() const override { return box_; }

  double draw(std::span<double> point, double top_snr, RandomStream& random) const override {
    for (std::size_t k = 0; k < log_snr; ++k) point[k] = random.uniform(box_[k].low, box_[k].high);
    const double frequency_hz = region_.band_hz.low * std::exp(point[log_frequency]);
    const LogRange strains = strains_at(frequency_hz);
    const double width = strains.log_width();
    const double least_snr = strains.low * snr_per_strain(frequency_hz, point[cos_inclination]);
    const double top = std::clamp(std::log(top_snr / least_snr), 0.0, width);
    const double rising = least_snr / knee_snr;
    const std::array<ExponentialPiece, 3> pieces{
        {{0, top, flat_level, 0},
         {0, top, rising, 1},
         {top, width, flat_level + rising * std::exp(top), -2}}};
    const double total = pieces[0].mass() + pieces[1].mass() + pieces[2].mass();
    double left = total * random.uniform();
    std::size_t chosen = 0;
    for (; chosen < 2 && left >= pieces[chosen].mass(); ++chosen) left -= pieces[chosen].mass();
    const double height = pieces[chosen].below(left);
    double density = 0;
    for (const ExponentialPiece& piece : pieces) density += piece.density(height) / total;
    point[log_snr] = std::log(least_snr) + height;
    return std::log(density * width * kept_share_);
  }

  double place(std::span<const double> point, std::vector<TrialSource>& trials) const override {
    const double snr = std::exp(point[log_snr]);
    const Source source = sizes_at(point, snr);
    const double mass_msun = source.chirp_mass_msun;
    if (!(prior_.host_distance_mpc ? masses_msun_.holds(mass_msun) : prior_.h0.holds(source.h0)) ||
        (mass_msun > kept_msun_ && !prior_.keeps(source.frequency_hz, mass_msun))) {
      return 0;
    }
    trials.emplace_back(binary_at(point, source));
    return oversampling_at(snr);
  }

  [[nodiscard]] ModelSource source_at(std::span<const double> point) const override {
    Source source = sizes_at(point, std::exp(point[log_snr]));
    const Binary binary = binary_at(point, source);
    const Source angles = source_of(
        binary, prior_.target ? *prior_.target : sky_position(binary.sky.direction), prior_.span_s);
    source.position = angles.position;
    source.psi_rad = angles.psi_rad;
    source.phi0_rad = angles.phi0_rad;
    return source;
  }

  [[nodiscard]] double oversampling(std::span<const double> point) const override {
    return oversampling_at(std::exp(point[log_snr]));
  }

  [[nodiscard]] double least_power() const override {
    const double frequency_hz = region_.band_hz.at(0.5);
    return std::pow(strains_at(frequency_hz).low * snr_per_strain(frequency_hz, 0), 2);
  }

 private:
  static double oversampling_at(double snr) { return flat_level + snr / knee_snr; }

  [[nodiscard]] double snr_per_strain(double frequency_hz, double cosine) const {
    const double square = cosine * cosine;
    const double angular_hz = two_pi * frequency_hz;
    // Over the sky, the squared antenna patterns of the two terms have a mean of 1/3.
    return std::sqrt(
        (1 + square * (6 + square)) / 3 *
        (region_.sensitivity(frequency_hz) / (angular_hz * angular_hz) + blind_floor_));
  }

  [[nodiscard]] LogRange strains_at(double frequency_hz) const {
    if (!prior_.host_distance_mpc) return prior_.h0;
    return {strain(masses_msun_.low, *prior_.host_distance_mpc, frequency_hz),
            strain(masses_msun_.high, *prior_.host_distance_mpc, frequency_hz)};
  }

  /// The frequency, h0, the inclination and the chirp mass.
  [[nodiscard]] Source sizes_at(std::span<const double> point, double snr) const {
    Source source{.frequency_hz = region_.band_hz.low * std::exp(point[log_frequency]),
                  .cos_inclination = point[cos_inclination]};
    source.h0 = snr / snr_per_strain(source.frequency_hz, source.cos_inclination);
    if (prior_.host_distance_mpc) {
      source.chirp_mass_msun =
          std::pow(source.h0 / strain(1, *prior_.host_distance_mpc, source.frequency_hz), 3.0 / 5);
    } else if (box_[log_mass].high > 0) {
      source.chirp_mass_msun = masses_msun_.low * std::exp(point[log_mass]);
    }
    return source;
  }

  [[nodiscard]] Binary binary_at(std::span<const double> point, const Source& sizes) const {
    const Chirp chirp = prior_.model->chirp(sizes);
    const double size_s = sizes.h0 / (2 * two_pi * sizes.frequency_hz) *
                          (chirp.rate_hz > 0 ? chirp.growth(prior_.span_s / 2) : 1);
    // Single precision is enough for these, and much faster.
    const auto polarisation = [&](double sign, Axis phase) {
      const double side = 1 + sign * sizes.cos_inclination;
      return size_s * side * side *
             std::complex<double>(std::polar(1.0F, static_cast<float>(two_pi * point[phase])));
    };
    const std::complex<double> left = polarisation(1, left_phase);
    const std::complex<double> right = polarisation(-1, right_phase);

    const std::complex<double> around = std::polar(1.0, two_pi * point[longitude]);
    const double up = point[sin_latitude];
    const double out = std::sqrt((1 - up) * (1 + up));
    const Vector3 outward = around.real() * axes_.direction + around.imag() * axes_.east;
    return {.sky = {.direction = out * outward + up * axes_.north,
                    .east = around.real() * axes_.east - around.imag() * axes_.direction,
                    .north = out * axes_.north - up * outward},
            .chirp = chirp,
            .amplitudes = {.plus = {left.imag() + right.imag(), -left.real() - right.real()},
                           .cross = right - left}};
  }

  const BinaryPrior& prior_;
  SampledRegion region_;
  SkyFrame axes_;
  LogRange masses_msun_;  ///< up to the heaviest that is kept anywhere in the subband
  double kept_msun_;      ///< the heaviest that is kept everywhere in it
  double kept_share_;     ///< of the box, over which the prior is normalised

  /// The least squared S/N per strain. Where the array is blind, it puts the loudest binaries of
  /// the prior near the knee.
  double blind_floor_;
  std::vector<Coordinate> box_;
};

}  // namespace

std::unique_ptr<SourceSpace> circular_space(const BinaryPrior& prior, const SampledRegion& region) {
  return std::make_unique<CircularSpace>(prior, region);
}

}  // namespace cwswarm

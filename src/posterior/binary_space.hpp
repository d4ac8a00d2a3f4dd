#pragma once

#include <array>
#include <optional>
#include <span>

#include "posterior/population.hpp"
#include "products/subband_products.hpp"

namespace cwswarm {

/// A binary in the coordinates of the sampler. The prior is uniform in all of them.
struct BinaryPoint {
  enum Field : std::size_t {
    longitude,   ///< this and the next two are angles in turns, from 0 to 1
    left_phase,  ///< of a circular polarisation, at the middle of the span
    right_phase,
    sin_latitude,
    cos_inclination,
    log_frequency,
    log_mass,
    log_snr,  ///< of such a binary in an average direction; the data tie it less than h0 to the
              ///< rest
    field_count
  };

  std::array<std::array<double, 1>, field_count> fields;

  double& operator[](std::size_t field) { return fields[field][0]; }
  double operator[](std::size_t field) const { return fields[field][0]; }
};

/// Between those coordinates and binaries, for one subband.
///
/// The samples follow a prior that favours loud binaries, so that they serve both a Bayes factor
/// for a log-uniform h0 and an upper limit for a uniform one.
class BinarySpace {
 public:
  /// `centre` is put on the equator, far from the poles. With `is_target` all binaries lie there.
  BinarySpace(const BinaryPrior& prior, const SubbandProducts& subband, SkyPosition centre,
              bool is_target);

  /// Nothing outside the prior.
  [[nodiscard]] std::optional<Binary> binary_at(const BinaryPoint& point) const;
  [[nodiscard]] Source source_at(const BinaryPoint& point) const;

  /// The sampling prior over the true one, up to a constant factor.
  [[nodiscard]] static double favour(const BinaryPoint& point);

  /// The squared S/N of the faintest binaries that the prior allows.
  [[nodiscard]] double least_power() const;

  /// From the sampling prior, but with few above this S/N. Their chi-squares are minus twice the
  /// log of their density over the true prior's.
  [[nodiscard]] Population<BinaryPoint> start(std::size_t count, double top_snr,
                                              RandomStream& random) const;

  /// Draws one coordinate anew. Not for log_snr, whose range depends on the others.
  void redraw(BinaryPoint& point, std::size_t field, RandomStream& random) const {
    point[field] = random.uniform(box_[field][0], box_[field][1]);
  }

 private:
  [[nodiscard]] double snr_per_strain(double frequency_hz, double cos_inclination) const;
  [[nodiscard]] LogRange strains_at(double frequency_hz) const;

  /// The frequency, h0, the inclination and the chirp mass.
  [[nodiscard]] Source sizes_at(const BinaryPoint& point) const;

  const BinaryPrior& prior_;
  const SubbandProducts& subband_;
  SkyPosition centre_;
  bool is_target_;
  SkyFrame axes_;
  LogRange masses_msun_;  ///< up to the heaviest that is kept anywhere in the subband
  double kept_msun_;      ///< the heaviest that is kept everywhere in it
  double blind_floor_;    ///< of the squared S/N per strain
  std::array<std::array<double, 2>, BinaryPoint::log_snr> box_;
};

}  // namespace cwswarm

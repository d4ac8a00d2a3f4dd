#pragma once

#include <cmath>
#include <optional>

#include "core/random.hpp"
#include "model/signal_model.hpp"

namespace cwswarm {

/// The two ends of a prior that is uniform in the logarithm.
struct LogRange {
  double low = 0;
  double high = 0;

  [[nodiscard]] double log_width() const { return std::log(high / low); }
  [[nodiscard]] bool holds(double value) const { return value >= low && value <= high; }

  /// The value with this share of the prior below it.
  [[nodiscard]] double at(double share) const { return low * std::exp(share * log_width()); }

  bool operator==(const LogRange&) const = default;
};

/// A model, and the ranges of its prior. Posteriors, Bayes factors, sky maps and the sources that
/// test them all take this one.
struct BinaryPrior {
  const SignalModel* model = &evolving_model();
  LogRange frequency_hz;  ///< the two ends are equal for a known frequency
  LogRange h0{1e-18, 1e-11};
  LogRange chirp_mass_msun{1e7, 1e10};

  std::optional<SkyPosition> target;

  /// Of a known host. h0 then follows from the chirp mass, and its own range is not used.
  std::optional<double> host_distance_mpc;

  // A binary is left out if it passes its last stable orbit or `highest_hz` within the span.
  double span_s = 0;
  double highest_hz = 0;

  /// The timing model absorbs a wave at 1 / yr, so the subbands are to be narrower there.
  bool resolves_blind_year = false;

  [[nodiscard]] bool has_chirp_mass() const {
    return model->has(parameter::chirp_mass) || host_distance_mpc.has_value();
  }
  [[nodiscard]] bool keeps(double at_hz, double mass_msun) const {
    return model->keeps == nullptr || model->keeps(*this, at_hz, mass_msun);
  }
  [[nodiscard]] bool holds(const Source& source) const;

  /// The lowest mass of the prior if none is kept.
  [[nodiscard]] double heaviest_msun(double at_hz) const;

  /// The part of the band in which any binary is kept.
  [[nodiscard]] LogRange kept_band_hz() const;

  /// The share of the binaries in this part of the band that are kept.
  [[nodiscard]] double kept_share(LogRange band_hz) const;

  /// Sets the frequency, h0 and the chirp mass if the prior has one.
  void draw_into(Source& source, RandomStream& random) const;

  bool operator==(const BinaryPrior&) const = default;
};

/// In the flat cosmology of Planck 2018.
double luminosity_distance_mpc(double redshift);

inline constexpr double hubble_constant_km_s_mpc = 67.66;
inline constexpr double matter_density = 0.3111;  ///< with the massive neutrinos

}  // namespace cwswarm

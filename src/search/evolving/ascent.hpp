#pragma once

#include <optional>

#include "likelihood/chirp_slope.hpp"
#include "search/evolving/chirp_limits.hpp"
#include "search/evolving/expansion_store.hpp"

namespace cwswarm::evolving {

/// A binary on its way to a maximum.
struct Climber {
  Binary binary;
  double value = 0;
  std::optional<Curvature> curvature;  ///< as learnt so far, at one Tempering
  bool converged = false;

  /// Forgets what holds only at the present Tempering and Terrain.
  void restart() { *this = {binary}; }
};

/// What may change on the way.
struct Terrain {
  ChirpLimits limits;
  bool fixed_sky = false;
  bool at_most_rate = false;  ///< keeps the mass at that of the limits
};

/// Quasi-Newton ascent (BFGS with Powell's damping), from Fisher's matrix. The rate moves in
/// ln(rate + rate_floor_hz).
class Ascent {
 public:
  Ascent(ArrayProducts& array, ExpansionStore& expansions)
      : array_(array), expansions_(expansions), slope_(array) {}

  /// Sets the climber's value, even with no steps.
  void climb(Climber& climber, const Terrain& terrain, const Tempering& tempering, int steps);

  /// The rate at which the pulsar terms begin to leave the Earth term.
  [[nodiscard]] double rate_floor_hz(double frequency_hz) const;

 private:
  ArrayProducts& array_;
  ExpansionStore& expansions_;
  ChirpSlope slope_;
};

}  // namespace cwswarm::evolving

#pragma once

#include <array>
#include <map>
#include <memory>

#include "products/earth_expansion.hpp"

namespace cwswarm {

/// Expansions at fixed places, each made when it is first needed. So a binary's likelihood does not
/// depend on which binaries came before it.
class ExpansionLattice {
 public:
  explicit ExpansionLattice(ArrayProducts& array) : array_(array) {}

  /// For another subband or other data.
  void start(double lowest_hz);

  /// For one pulsar's new data or noise.
  void update(std::size_t pulsar);

  /// The lattice is finer for a higher squared S/N. The expansion is valid until the next call.
  EarthExpansion& at(const Chirp& chirp, double power);

 private:
  [[nodiscard]] Chirp centre_of(const Track& track) const;

  ArrayProducts& array_;
  double lowest_cycles_ = 0;
  std::map<std::array<long, 4>, std::unique_ptr<EarthExpansion>> expansions_;
  std::map<double, std::shared_ptr<TermFamily>> families_;  ///< by their rates
};

}  // namespace cwswarm

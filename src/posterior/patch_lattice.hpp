#pragma once

#include <array>
#include <map>
#include <memory>

#include "search/evolving/earth_patch.hpp"

namespace cwswarm {

/// Patches at fixed places, each made when it is first needed. So a binary's likelihood does not
/// depend on which binaries came before it.
class PatchLattice {
 public:
  explicit PatchLattice(evolving::ArrayProducts& array) : array_(array) {}

  /// For another strip or other data.
  void start(double lowest_hz);

  /// The lattice is finer for a higher squared S/N. The patch is valid until the next call.
  evolving::EarthPatch& at(const Chirp& chirp, double power);

 private:
  [[nodiscard]] Chirp centre_of(const evolving::Track& track) const;

  evolving::ArrayProducts& array_;
  double lowest_cycles_ = 0;
  std::map<std::array<long, 4>, std::unique_ptr<evolving::EarthPatch>> patches_;
  std::map<double, std::shared_ptr<evolving::TermFamily>> families_;  ///< by their rates
};

}  // namespace cwswarm

#pragma once

#include "products/earth_expansion.hpp"

namespace cwswarm::evolving {

/// The expansions of one search, made where it goes.
class ExpansionStore {
 public:
  explicit ExpansionStore(ArrayProducts& array) : array_(array) {}

  /// For new data.
  void clear();

  /// How far a binary may lie from the centre of its expansion. An exact expansion also has pulsar
  /// terms of the very mass at its centre.
  struct Reach {
    double cycles;
    double drift;
    bool exact;

    [[nodiscard]] bool holds(const Track& centre, const Track& track, double slack = 1) const {
      return std::abs(track.cycles - centre.cycles) <= slack * cycles &&
             std::abs(track.drift - centre.drift) <= slack * drift;
    }
  };

  /// Valid until the next call.
  EarthExpansion& near(const Chirp& chirp, const Reach& reach);

  TermFamily& steady_family() { return *family(0, false); }

 private:
  std::shared_ptr<TermFamily> family(double rate_at_one_cycle_hz, bool exact);

  ArrayProducts& array_;
  std::array<std::vector<std::unique_ptr<EarthExpansion>>, 2> expansions_;  ///< rough, exact
  std::map<double, std::shared_ptr<TermFamily>> families_;  ///< kept for later searches
};

}  // namespace cwswarm::evolving

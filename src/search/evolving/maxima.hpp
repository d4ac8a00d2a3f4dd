#pragma once

#include "core/random.hpp"
#include "search/evolving/ascent.hpp"

namespace cwswarm::evolving {

/// The best distinct maxima found so far, at one Tempering.
class Maxima {
 public:
  Maxima(ArrayProducts& array, Ascent& ascent, const Terrain& terrain, const Tempering& tempering,
         std::size_t remembered, int last_steps)
      : array_(array),
        ascent_(ascent),
        terrain_(terrain),
        tempering_(tempering),
        remembered_(remembered),
        last_steps_(last_steps) {}

  /// Climbs in stages, after each of which only the best go on.
  void climb_from(const std::vector<Binary>& starts);

  /// Climbs from random points near the maxima, most of them near the best.
  void breed(std::size_t offspring, RandomStream& random);

  /// Climbs again at another tempering. Only the best `count` within `margin` of the highest go on.
  void refine(const Tempering& tempering, std::size_t count, double margin);

  /// Highest first.
  [[nodiscard]] const std::vector<Climber>& list() const { return list_; }

 private:
  void keep_best(std::vector<Climber>& climbers, std::size_t count) const;
  [[nodiscard]] bool same_place(const Binary& a, const Binary& b) const;

  ArrayProducts& array_;
  Ascent& ascent_;
  Terrain terrain_;
  Tempering tempering_;
  std::size_t remembered_;
  int last_steps_;
  std::vector<Climber> list_;
};

/// The binary at another position, with the Earth terms that are nearest to its own once each of
/// those is changed at random by `scatter` times its size.
Binary placed_at(const SkyFrame& sky, const Binary& binary, double scatter,
                 const ArrayProducts& array, RandomStream& random);

}  // namespace cwswarm::evolving

#pragma once

#include <limits>
#include <optional>

#include "core/random.hpp"
#include "sampler/points.hpp"

namespace cwswarm {

/// Proposals by differential evolution (ter Braak 2006): a step along the difference of two other
/// samples has the density's own scales and correlations.
class DifferentialMoves {
 public:
  DifferentialMoves(std::vector<Coordinate> coordinates, RandomStream& random);

  [[nodiscard]] std::size_t dimensions() const { return coordinates_.size(); }
  [[nodiscard]] RandomStream& random() const { return random_; }

  /// Most trials far above this value of a screened coordinate are turned down unseen.
  void screen_above(double value) { screen_ = value; }

  /// Also takes tiny steps, and steps that leave the rugged coordinates alone.
  void follow_fine_structure() { follows_fine_structure_ = true; }

  /// Moves `trial`, a copy of that sample's coordinates. Returns how far its log-density may fall
  /// if it is to be accepted, or nothing if it is rejected already.
  std::optional<double> propose(const Points& samples, std::size_t index, std::span<double> trial);

 private:
  void step(const Points& samples, std::size_t index, std::span<double> trial);

  std::vector<Coordinate> coordinates_;
  RandomStream& random_;
  std::vector<std::size_t> bounded_;  ///< the coordinates with finite ends
  std::vector<double> periods_;       ///< 1 for an angle, and otherwise 0
  std::optional<std::size_t> screened_;
  std::uint64_t smooth_mask_ = 0;  ///< of the coordinates that are not rugged
  double screen_ = std::numeric_limits<double>::infinity();
  bool follows_fine_structure_ = false;
};

}  // namespace cwswarm

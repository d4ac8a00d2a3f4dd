#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace cwswarm {

/// One dimension of the space that is sampled. Its ends may be equal, or both infinite.
struct Coordinate {
  double low = 0;
  double high = 1;
  bool is_periodic = false;  ///< an angle in turns, from 0 to 1
  bool is_rugged = false;    ///< the density may have fine structure along it
  bool is_screened = false;  ///< high values are costly; see DifferentialMoves::screen_above
};

/// Points of equal dimension, one after another.
struct Points {
  std::size_t dimensions = 1;
  std::vector<double> values;

  [[nodiscard]] std::size_t size() const { return values.size() / dimensions; }
  void resize(std::size_t count) { values.resize(count * dimensions); }
  void add(std::span<const double> point) {
    values.insert(values.end(), point.begin(), point.end());
  }

  std::span<double> operator[](std::size_t i) { return {&values[i * dimensions], dimensions}; }
  std::span<const double> operator[](std::size_t i) const {
    return {&values[i * dimensions], dimensions};
  }
};

}  // namespace cwswarm

#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace cwswarm {

struct Vertex {
  std::vector<float> point;
  double value = 0;
};

/// Sets the values of several vertices at once, which costs a SIMD kernel no more than one.
using BatchObjective = std::function<void(std::span<Vertex>)>;

/// Nelder and Mead's simplex search for a maximum, from a simplex of edge `size`. Only the values
/// that the one-at-a-time method would have asked for count as evaluations.
Vertex maximise_by_simplex(const BatchObjective& objective, const Vertex& start, float size,
                           std::size_t evaluations);

}  // namespace cwswarm

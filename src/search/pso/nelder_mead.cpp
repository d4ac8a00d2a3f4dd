#include "search/pso/nelder_mead.hpp"

#include <algorithm>
#include <array>

namespace cwswarm {
namespace {

enum SimplexMove : std::size_t { reflect, expand, contract_outside, contract_inside, move_count };

/// The points on the line from the worst vertex, the last, through the centre of the others.
void propose_moves(const std::vector<Vertex>& simplex, std::array<Vertex, move_count>& moves) {
  constexpr std::array<float, move_count> beyond_centre{1, 2, 0.5F, -0.5F};
  const std::size_t dimensions = simplex.size() - 1;
  for (Vertex& move : moves) move.point.resize(dimensions);
  for (std::size_t k = 0; k < dimensions; ++k) {
    float centre = 0;
    for (std::size_t v = 0; v < dimensions; ++v) centre += simplex[v].point[k];
    centre /= static_cast<float>(dimensions);
    for (std::size_t m = 0; m < move_count; ++m) {
      moves[m].point[k] = centre + beyond_centre[m] * (centre - simplex.back().point[k]);
    }
  }
}

void shrink_towards_best(std::vector<Vertex>& simplex) {
  for (Vertex& vertex : simplex) {
    for (std::size_t k = 0; k < vertex.point.size(); ++k) {
      vertex.point[k] = (vertex.point[k] + simplex.front().point[k]) / 2;
    }
  }
}

}  // namespace

Vertex maximise_by_simplex(const BatchObjective& objective, const Vertex& start, float size,
                           std::size_t evaluations) {
  const std::size_t dimensions = start.point.size();
  std::vector<Vertex> simplex(dimensions + 1, start);
  for (std::size_t k = 0; k < dimensions; ++k) {
    simplex[k + 1].point[k] += start.point[k] + size < 1 ? size : -size;
  }
  objective(simplex);
  std::array<Vertex, move_count> moves;
  for (std::size_t used = dimensions;;) {
    std::stable_sort(simplex.begin(), simplex.end(),
                     [](const Vertex& a, const Vertex& b) { return a.value > b.value; });
    if (used >= evaluations) return simplex.front();
    propose_moves(simplex, moves);
    objective(moves);
    Vertex& worst = simplex.back();
    const double reflected = moves[reflect].value;
    if (reflected > simplex.front().value) {
      worst = moves[moves[expand].value > reflected ? expand : reflect];
      used += 2;
    } else if (reflected > simplex[dimensions - 1].value) {
      worst = moves[reflect];
      used += 1;
    } else if (const Vertex& contracted =
                   moves[reflected > worst.value ? contract_outside : contract_inside];
               contracted.value > std::max(reflected, worst.value)) {
      worst = contracted;
      used += 2;
    } else {
      shrink_towards_best(simplex);
      objective(simplex);
      used += 2 + dimensions;
    }
  }
}

}  // namespace cwswarm

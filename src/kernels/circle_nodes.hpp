#pragma once

#include <array>
#include <cstddef>

#include "core/constants.hpp"

// The points of the trapezoid rule on a circle. Each stands for itself and the opposite point.
namespace cwswarm {

struct CircleNode {
  float cosine;
  float sine;
  float double_cosine;  ///< of twice the angle
};

inline constexpr std::size_t most_circle_nodes = 18;

/// For up to half a turn, by its series, since std::cos is not constexpr.
constexpr double constant_cosine(double angle_rad) {
  double sum = 0;
  double term = 1;
  for (int power = 2; power < 32; power += 2) {
    sum += term;
    term *= -angle_rad * angle_rad / (power * (power - 1));
  }
  return sum;
}

/// Row n starts with the n nodes of the rule with 2 n points.
inline constexpr auto circle_nodes = [] {
  std::array<std::array<CircleNode, most_circle_nodes>, most_circle_nodes + 1> rules{};
  for (std::size_t count = 1; count < rules.size(); ++count) {
    for (std::size_t n = 0; n < count; ++n) {
      const double angle_rad = pi * static_cast<double>(n) / static_cast<double>(count);
      const double cosine = constant_cosine(angle_rad);
      rules[count][n] = {static_cast<float>(cosine),
                         static_cast<float>(constant_cosine(angle_rad - pi / 2)),
                         static_cast<float>(2 * cosine * cosine - 1)};
    }
  }
  return rules;
}();

}  // namespace cwswarm

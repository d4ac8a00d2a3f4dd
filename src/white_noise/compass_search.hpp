#pragma once

#include <algorithm>
#include <array>
#include <map>

namespace cwswarm {

struct SearchAxis {
  double start = 0;
  double step = 0;
  double least = 0;
  double most = 0;
};

struct Summit {
  double first = 0;
  double second = 0;
  double value = 0;
};

/// Climbs a function of two numbers by steps along either axis, with `sizes` sizes of step, each
/// half of the one before. It needs no derivatives, and so bears the small jumps of a truncated
/// sum.
template <class Function>
Summit compass_search(Function function, SearchAxis first, SearchAxis second, int sizes) {
  std::map<std::array<int, 2>, Summit> seen;  // by the numbers of smallest steps from the start
  const int longest = 1 << (sizes - 1);
  const auto at = [&](std::array<int, 2> steps) {
    const auto [entry, is_new] = seen.try_emplace(steps);
    if (is_new) {
      const auto along = [longest](const SearchAxis& axis, int count) {
        return std::clamp(axis.start + axis.step * count / longest, axis.least, axis.most);
      };
      Summit& point = entry->second = {along(first, steps[0]), along(second, steps[1])};
      point.value = function(point.first, point.second);
    }
    return entry->second;
  };
  std::array<int, 2> best{};
  for (int size = longest; size > 0;) {
    const std::array<int, 2> before = best;
    for (const auto [right, up] : {std::array{size, 0}, {-size, 0}, {0, size}, {0, -size}}) {
      while (at({best[0] + right, best[1] + up}).value > at(best).value)
        best = {best[0] + right, best[1] + up};
    }
    if (best == before) size /= 2;
  }
  return at(best);
}

}  // namespace cwswarm

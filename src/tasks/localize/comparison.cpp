#include "tasks/localize/comparison.hpp"

#include <algorithm>
#include <cmath>

namespace cwswarm {
namespace {

std::vector<double> leading_values(const Sample& sample) {
  std::vector<double> values;
  sample([&](double value) {
    if (values.size() < most_compared_values) values.push_back(value);
  });
  return values;
}

/// In values. Ties are passed together, as frequencies lie on a grid.
std::size_t largest_gap(const std::vector<double>& a, const std::vector<double>& b) {
  std::size_t gap = 0;
  std::size_t i = 0;
  std::size_t j = 0;
  while (i < a.size() && j < b.size()) {
    const double next = std::min(a[i], b[j]);
    while (i < a.size() && a[i] == next) ++i;
    while (j < b.size() && b[j] == next) ++j;
    gap = std::max(gap, std::max(i, j) - std::min(i, j));
  }
  return gap;
}

/// Gnedenko and Korolyuk's sum, 2 sum (-1)^(m+1) C(2n, n - m gap) / C(2n, n).
double gap_probability(std::size_t count, std::size_t gap) {
  if (gap == 0) return 1;
  double sum = 0;
  double ratio = 2;
  for (std::size_t k = 1; k <= count; ++k) {
    ratio *= static_cast<double>(count - k + 1) / static_cast<double>(count + k);
    if (k % gap == 0) sum += (k / gap) % 2 == 1 ? ratio : -ratio;
  }
  // A probability too small for a double is not 0.
  return std::clamp(sum, std::numeric_limits<double>::min(), 1.0);
}

}  // namespace

KolmogorovSmirnov kolmogorov_smirnov(const Sample& first, const Sample& second) {
  std::vector<double> a = leading_values(first);
  std::vector<double> b = leading_values(second);
  const std::size_t count = std::min(a.size(), b.size());
  if (count == 0) return {};
  for (std::vector<double>* values : {&a, &b}) {
    values->resize(count);
    std::sort(values->begin(), values->end());
  }
  const std::size_t gap = largest_gap(a, b);
  return {count, static_cast<double>(gap) / static_cast<double>(count),
          gap_probability(count, gap)};
}

}  // namespace cwswarm

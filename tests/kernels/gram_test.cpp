#include <gtest/gtest.h>

#include <vector>

#include "core/random.hpp"
#include "kernels/gram_kernels.hpp"
#include "kernels/simd_target.hpp"

namespace cwswarm {
namespace {

TEST(GramMatrix, EqualsThePlainSumWithTheSameBitsOnEveryInstructionSet) {
  for (const auto& [rows, count] :
       {std::pair<std::size_t, std::size_t>{1, 1}, {0, 3}, {96, 16}, {7, 35}, {301, 21}}) {
    std::vector<double> columns(rows * count);
    RandomStream({}, Purpose::noise_draw).fill_normal(columns);
    std::vector<std::vector<double>> sums;
    for (const std::string& target : available_simd_targets()) {
      use_simd_target(target);
      add_gram_matrix(columns, count, -2, sums.emplace_back(count * count, 1.0));
      EXPECT_EQ(sums.back(), sums.front()) << target;
    }
    for (std::size_t n = 0; n < count * count; ++n) {
      const std::size_t i = n % count;
      const std::size_t j = n / count;
      double plain = 1;
      for (std::size_t row = 0; row < rows && i >= j; ++row)
        plain -= 2 * columns[i * rows + row] * columns[j * rows + row];
      EXPECT_NEAR(sums.front()[n], plain, 1e-11) << i << ", " << j;
    }
  }
  use_simd_target(available_simd_targets().front());
}

}  // namespace
}  // namespace cwswarm

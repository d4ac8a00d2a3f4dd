#include "kernels/noise_kernels.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "kernels/simd_target.hpp"

namespace cwswarm {
namespace {

std::vector<double> drawn(std::size_t count, double low_log, double high_log,
                          RandomStream& random) {
  std::vector<double> values(count);
  for (double& value : values) value = std::exp(random.uniform(low_log, high_log));
  return values;
}

/// Checks each kernel against its definition, and returns all that they gave.
std::vector<double> checked_results() {
  constexpr std::size_t rows = 2 * noise_kernel_block;
  constexpr std::size_t columns = 7;
  RandomStream random({.seed = 2}, Purpose::noise);
  const std::vector<double> matrix = drawn(rows * columns, -1, 1, random);
  const std::vector<double> overlaps = drawn(columns, -1, 1, random);
  const std::vector<double> powers = drawn(columns, -2, 5, random);
  const std::vector<double> variances = drawn(rows, -20, 20, random);
  const std::vector<double> log_determinants = drawn(rows, 0, 4, random);
  std::vector<double> products(rows, 1.0);
  add_matrix_product(matrix.data(), overlaps, products);
  std::vector<double> all = products;
  for (const double freedom : {0.0, 300.0}) {
    std::vector<double> chi_squares(rows);
    std::vector<double> values(rows);
    std::vector<double> sums(rows);
    likelihoods_over_variances({overlaps, powers, 500, 1, freedom}, variances,
                               log_determinants.data(), chi_squares.data(), values.data());
    const std::vector<double> peaks(rows, std::ranges::max(values));
    add_exponentials(values.data(), -0.5, peaks.data(), sums);
    for (std::size_t n = 0; n < rows; ++n) {
      double product = 1;
      double chi_square = 500;
      for (std::size_t k = 0; k < columns; ++k) {
        product += matrix[k * rows + n] * overlaps[k];
        chi_square -= variances[n] * overlaps[k] * overlaps[k] / (1 + variances[n] * powers[k]);
      }
      const double fit = freedom > 0 ? freedom * std::log(chi_square / freedom) : chi_square;
      EXPECT_NEAR(products[n], product, 1e-12);
      EXPECT_NEAR(chi_squares[n], chi_square, 1e-10);
      EXPECT_NEAR(values[n], -(fit + log_determinants[n]) / 2, 1e-9);
      EXPECT_NEAR(std::log(sums[n]), values[n] - 0.5 - peaks[n], 1e-8);
    }
    all.insert(all.end(), values.begin(), values.end());
    all.insert(all.end(), sums.begin(), sums.end());
  }
  return all;
}

TEST(NoiseKernels, FollowTheirDefinitionsWithTheSameBitsOnEveryInstructionSet) {
  const std::string usual = current_simd_target();
  const std::vector<double> expected = checked_results();
  for (const std::string& target : available_simd_targets()) {
    use_simd_target(target);
    EXPECT_EQ(checked_results(), expected) << target;
  }
  use_simd_target(usual);
}

}  // namespace
}  // namespace cwswarm

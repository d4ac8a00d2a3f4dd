// Compiles the loops of the noise fit for every instruction set, as kernels.cpp does.

#if defined(__aarch64__) && !defined(__clang__)
#pragma GCC target("+crypto")
#endif

#include "kernels/noise_kernels.hpp"

#include <cstdint>
#include <numbers>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/noise_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace cwswarm::noise_simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, noise_kernel_block> lanes;
constexpr hn::RebindToUnsigned<decltype(lanes)> bit_lanes;
constexpr std::size_t width = hn::MaxLanes(lanes);
using Doubles = decltype(hn::Zero(lanes));

constexpr int mantissa_bits = 52;
constexpr double exponent_bias = 1023;

HWY_INLINE Doubles all(double value) { return hn::Set(lanes, value); }

/// Of a positive normal number, to 1e-13.
HWY_INLINE Doubles logarithm(Doubles number) {
  // The last bits of a number between 2^52 and 2^53 are an integer.
  const auto biased =
      hn::ShiftRight<mantissa_bits>(hn::BitCast(bit_lanes, number * all(std::numbers::sqrt2)));
  const Doubles exponent = hn::BitCast(lanes, hn::Or(biased, hn::BitCast(bit_lanes, all(0x1p52)))) -
                           all(0x1p52 + exponent_bias);
  const Doubles power = hn::BitCast(lanes, hn::ShiftLeft<mantissa_bits>(biased));
  const Doubles ratio = (number - power) / (number + power);
  const Doubles square = ratio * ratio;
  Doubles series = all(2.0 / 15);
  for (int odd = 13; odd > 0; odd -= 2) series = series * square + all(2.0 / odd);
  return ratio * series + exponent * all(std::numbers::ln2);
}

HWY_INLINE Doubles exponential(Doubles exponent) {
  const Doubles rounder = all(0x1.8p52 + exponent_bias);
  const Doubles rounded = exponent * all(std::numbers::log2e) + rounder;
  const Doubles rest = exponent - (rounded - rounder) * all(std::numbers::ln2);
  Doubles series = all(1.0 / 5040);
  for (const double factorial : {720, 120, 24, 6, 2, 1, 1})
    series = series * rest + all(1 / factorial);
  return series * hn::BitCast(lanes, hn::ShiftLeft<mantissa_bits>(hn::BitCast(bit_lanes, rounded)));
}

void product_on_target(const double* matrix, std::span<const double> vector,
                       std::span<double> sum) {
  const std::size_t rows = sum.size();
  const auto term = [&](std::size_t row, std::size_t k) HWY_ATTR {
    return hn::LoadU(lanes, matrix + k * rows + row) * all(vector[k]);
  };
  std::size_t k = 0;
  for (; k + 4 <= vector.size(); k += 4) {
    for (std::size_t row = 0; row < rows; row += width) {
      const Doubles four =
          (term(row, k) + term(row, k + 1)) + (term(row, k + 2) + term(row, k + 3));
      hn::StoreU(hn::LoadU(lanes, &sum[row]) + four, lanes, &sum[row]);
    }
  }
  for (; k < vector.size(); ++k) {
    for (std::size_t row = 0; row < rows; row += width)
      hn::StoreU(hn::LoadU(lanes, &sum[row]) + term(row, k), lanes, &sum[row]);
  }
}

void likelihoods_on_target(const ModeLikelihood& modes, std::span<const double> variances,
                           const double* log_determinants, double* chi_squares, double* values) {
  constexpr std::size_t modes_per_division = 4;
  const std::size_t count = modes.powers.size();
  for (std::size_t n = 0; n < variances.size(); n += width) {
    const Doubles variance = hn::LoadU(lanes, &variances[n]);
    Doubles sum = all(0);
    for (std::size_t first = 0; first < count; first += modes_per_division) {
      Doubles above = all(0);
      Doubles below = all(1);
      for (std::size_t k = first; k < count && k < first + modes_per_division; ++k) {
        const Doubles growth = all(1) + variance * all(modes.powers[k]);
        above = above * growth + below * all(modes.overlaps[k] * modes.overlaps[k]);
        below = below * growth;
      }
      sum = sum + above / below;
    }
    Doubles fit = hn::Max(all(modes.chi_square) - variance * sum, all(modes.least_chi_square));
    hn::StoreU(fit, lanes, chi_squares + n);
    if (const double freedom = modes.degrees_of_freedom; freedom > 0)
      fit = all(freedom) * logarithm(fit * all(1 / freedom));
    hn::StoreU(all(-0.5) * (fit + hn::LoadU(lanes, log_determinants + n)), lanes, values + n);
  }
}

void exponentials_on_target(const double* values, double shift, const double* peaks,
                            std::span<double> sums) {
  constexpr double negligible = -100;
  for (std::size_t n = 0; n < sums.size(); n += width) {
    const Doubles exponent =
        hn::LoadU(lanes, values + n) + all(shift) - hn::LoadU(lanes, peaks + n);
    hn::StoreU(hn::LoadU(lanes, &sums[n]) + exponential(hn::Max(exponent, all(negligible))), lanes,
               &sums[n]);
  }
}

}  // namespace cwswarm::noise_simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cwswarm {
namespace noise_simd {

HWY_EXPORT(product_on_target);
HWY_EXPORT(likelihoods_on_target);
HWY_EXPORT(exponentials_on_target);

}  // namespace noise_simd

void add_matrix_product(const double* matrix, std::span<const double> vector,
                        std::span<double> sum) {
  using namespace noise_simd;
  HWY_DYNAMIC_DISPATCH(product_on_target)(matrix, vector, sum);
}

void likelihoods_over_variances(const ModeLikelihood& modes, std::span<const double> variances,
                                const double* log_determinants, double* chi_squares,
                                double* values) {
  using namespace noise_simd;
  HWY_DYNAMIC_DISPATCH(likelihoods_on_target)
  (modes, variances, log_determinants, chi_squares, values);
}

void add_exponentials(const double* values, double shift, const double* peaks,
                      std::span<double> sums) {
  using namespace noise_simd;
  HWY_DYNAMIC_DISPATCH(exponentials_on_target)(values, shift, peaks, sums);
}

}  // namespace cwswarm
#endif

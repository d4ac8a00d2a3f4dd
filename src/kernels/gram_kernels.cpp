// Compiles the Gram matrix for every instruction set, as kernels.cpp does. Its reference is the
// plain sum over the rows.

#if defined(__aarch64__) && !defined(__clang__)
#pragma GCC target("+crypto")
#endif

#include "kernels/gram_kernels.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "core/stop.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/gram_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace cwswarm::gram_simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A block of rows is copied into panels of columns, row by row, and then stays in the cache.
constexpr std::size_t block_rows = 96;
constexpr std::size_t panel_width = 16;

// The entries whose sums stay in registers.
constexpr hn::CappedTag<double, panel_width / 2> lanes;
constexpr std::size_t tile_height = 2 * hn::MaxLanes(lanes);
constexpr std::size_t tile_width = 4;
using Tile = std::array<double, tile_height * tile_width>;

HWY_INLINE Tile tile_of(const double* tall, const double* wide, std::size_t rows) {
  constexpr std::size_t half = tile_height / 2;
  std::array<decltype(hn::Zero(lanes)), 2 * tile_width> sums;
  for (auto& sum : sums) sum = hn::Zero(lanes);
  for (std::size_t at = 0; at < rows * panel_width; at += panel_width) {
    const auto upper = hn::Load(lanes, tall + at);
    const auto lower = hn::Load(lanes, tall + at + half);
    for (std::size_t k = 0; k < tile_width; ++k) {
      const auto entry = hn::Set(lanes, wide[at + k]);
      sums[2 * k] = hn::Add(sums[2 * k], hn::Mul(upper, entry));
      sums[2 * k + 1] = hn::Add(sums[2 * k + 1], hn::Mul(lower, entry));
    }
  }
  Tile tile;
  for (std::size_t k = 0; k < sums.size(); ++k) hn::StoreU(sums[k], lanes, &tile[k * half]);
  return tile;
}

void gram_on_target(std::span<const double> columns, std::size_t count, double factor,
                    std::span<double> sum) {
  const std::size_t rows = columns.size() / count;
  const std::size_t size = (count + panel_width - 1) / panel_width * panel_width * block_rows;
  const auto panels = hwy::AllocateAligned<double>(size);
  if (!panels) throw std::bad_alloc();
  std::fill_n(panels.get(), size, 0.0);
  const auto start_of = [first = panels.get()](std::size_t column) {
    return first + column / panel_width * panel_width * block_rows + column % panel_width;
  };
  for (std::size_t first = 0; first < rows; first += block_rows) {
    heed_stop();
    const std::size_t taken = std::min(block_rows, rows - first);
    for (std::size_t column = 0; column < count; ++column) {
      for (std::size_t row = 0; row < taken; ++row)
        start_of(column)[row * panel_width] = columns[column * rows + first + row];
    }
    for (std::size_t left = 0; left < count; left += tile_width) {
      for (std::size_t top = left - left % tile_height; top < count; top += tile_height) {
        const Tile tile = tile_of(start_of(top), start_of(left), taken);
        for (std::size_t j = left; j < std::min(left + tile_width, count); ++j) {
          for (std::size_t i = std::max(top, j); i < std::min(top + tile_height, count); ++i)
            sum[j * count + i] += factor * tile[(j - left) * tile_height + i - top];
        }
      }
    }
  }
}

}  // namespace cwswarm::gram_simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cwswarm {
namespace gram_simd {

HWY_EXPORT(gram_on_target);

}  // namespace gram_simd

void add_gram_matrix(std::span<const double> columns, std::size_t count, double factor,
                     std::span<double> sum) {
  using namespace gram_simd;
  if (count > 0) HWY_DYNAMIC_DISPATCH(gram_on_target)(columns, count, factor, sum);
}

}  // namespace cwswarm
#endif

#pragma once

#include <cstddef>
#include <span>

namespace cwswarm {

/// Adds `factor` A^T A to the lower triangle of `sum`, where A has `count` columns. Both are stored
/// column by column. Each entry is summed in one order and without fused multiply-adds, so every
/// instruction set gives the same bits.
void add_gram_matrix(std::span<const double> columns, std::size_t count, double factor,
                     std::span<double> sum);

}  // namespace cwswarm

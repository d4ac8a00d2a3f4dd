#include "kernels/share_out.hpp"

#include <algorithm>

namespace cwswarm {

void share_out(std::size_t count, int threads,
               const std::function<void(std::size_t, std::size_t)>& work) {
  const std::size_t pieces = std::min(count, static_cast<std::size_t>(threads));
  if (pieces <= 1) return work(0, count);
    // The team keeps its size, because OpenMP run-times end and restart threads when it changes.
#pragma omp parallel for num_threads(threads) schedule(static, 1)
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    work(count * piece / pieces, count * (piece + 1) / pieces);
  }
}

}  // namespace cwswarm

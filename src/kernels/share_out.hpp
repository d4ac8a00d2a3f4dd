#pragma once

#include <cstddef>
#include <functional>

namespace cwswarm {

/// Calls work(first, end) on pieces that together cover 0 to `count`, over OpenMP threads.
void share_out(std::size_t count, int threads,
               const std::function<void(std::size_t, std::size_t)>& work);

}  // namespace cwswarm

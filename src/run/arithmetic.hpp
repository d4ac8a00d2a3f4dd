#pragma once

#include <string>

namespace cwswarm {

/// Eight hexadecimal digits that tell apart machines which round differently under one --simd: by
/// their maths library's functions, by FFTW's, or by the cache size that orders Eigen's sums.
const std::string& arithmetic_fingerprint();

}  // namespace cwswarm

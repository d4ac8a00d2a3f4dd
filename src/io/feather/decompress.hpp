#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace cwswarm {

enum class Codec { lz4_frame, zstandard };

/// Nothing unless `packed` unpacks to exactly `size` bytes. Memory follows what really comes out,
/// so a false size costs nothing.
std::optional<std::string> decompress(Codec codec, std::string_view packed, std::size_t size);

}  // namespace cwswarm

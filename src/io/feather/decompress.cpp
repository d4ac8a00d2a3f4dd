#include "io/feather/decompress.hpp"

#include <lz4frame.h>
#include <zstd.h>

#include <algorithm>
#include <memory>
#include <new>
#include <span>

namespace cwswarm {
namespace {

struct Unpacked {
  std::size_t read = 0;
  std::size_t written = 0;
  bool failed = false;
  bool frame_ended = false;
};

template <typename Step>
std::optional<std::string> unpack_in_steps(std::string_view packed, std::size_t size, Step step) {
  std::string bytes;
  std::size_t written = 0;
  while (true) {
    // One spare byte shows up a frame that is longer than it claims.
    constexpr std::size_t first_guess = std::size_t{1} << 18U;
    if (written == bytes.size()) bytes.resize(std::min(size + 1, 2 * written + first_guess));
    const Unpacked done = step(packed, std::span(bytes).subspan(written));
    packed.remove_prefix(done.read);
    written += done.written;
    if (done.failed || written > size) return std::nullopt;
    if (done.frame_ended && written == size) break;
    if (done.read == 0 && done.written == 0) return std::nullopt;
  }
  bytes.resize(size);
  return bytes;
}

std::optional<std::string> unpack_lz4(std::string_view packed, std::size_t size) {
  LZ4F_dctx* created = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&created, LZ4F_VERSION)) != 0)
    throw std::bad_alloc();
  const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context(
      created, LZ4F_freeDecompressionContext);
  return unpack_in_steps(packed, size, [&context](std::string_view in, std::span<char> out) {
    std::size_t read = in.size();
    std::size_t written = out.size();
    const std::size_t left =
        LZ4F_decompress(context.get(), out.data(), &written, in.data(), &read, nullptr);
    return Unpacked{read, written, LZ4F_isError(left) != 0, left == 0};
  });
}

std::optional<std::string> unpack_zstandard(std::string_view packed, std::size_t size) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  return unpack_in_steps(packed, size, [&context](std::string_view in, std::span<char> out) {
    ZSTD_inBuffer source{in.data(), in.size(), 0};
    ZSTD_outBuffer target{out.data(), out.size(), 0};
    const std::size_t left = ZSTD_decompressStream(context.get(), &target, &source);
    return Unpacked{source.pos, target.pos, ZSTD_isError(left) != 0, left == 0};
  });
}

}  // namespace

std::optional<std::string> decompress(Codec codec, std::string_view packed, std::size_t size) {
  return codec == Codec::lz4_frame ? unpack_lz4(packed, size) : unpack_zstandard(packed, size);
}

}  // namespace cwswarm

#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

namespace cwswarm {

/// A fingerprint that tells changed data from the same data. Result files record it, so it must
/// stay as it is. It is no defence against forgery.
class Digest {
 public:
  void add_word(std::uint64_t word) {
    state_ = (state_ ^ word) * 0x9e3779b97f4a7c15U;
    state_ ^= state_ >> 29U;
  }

  void add(double value) { add_word(std::bit_cast<std::uint64_t>(value)); }

  void add(std::span<const double> values) {
    for (const double value : values) add(value);
  }

  void add(std::string_view text) {
    add_word(text.size());
    for (const char c : text) add_word(static_cast<unsigned char>(c));
  }

  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 1;
};

}  // namespace cwswarm

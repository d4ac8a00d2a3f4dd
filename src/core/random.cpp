#include "core/random.hpp"

#include <algorithm>
#include <boost/random/normal_distribution.hpp>

#include "core/constants.hpp"

namespace cwswarm {
namespace {

/// A stream as the engine that Boost's ziggurat expects.
struct BitEngine {
  using result_type = std::uint64_t;
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }
  result_type operator()() { return stream.bits(); }

  RandomStream& stream;
};

using Block = std::array<std::uint64_t, 4>;

/// Philox4x64-10 of Salmon et al. (2011), "Parallel random numbers: as easy as 1, 2, 3".
Block philox(Block block, std::array<std::uint64_t, 2> key) {
  __extension__ using Product = unsigned __int128;
  const auto high = [](Product product) { return static_cast<std::uint64_t>(product >> 64U); };
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    const Product first = Product{0xD2E7470EE14C6C93U} * block[0];
    const Product second = Product{0xCA5A826395121157U} * block[2];
    block = {high(second) ^ block[1] ^ key[0], static_cast<std::uint64_t>(second),
             high(first) ^ block[3] ^ key[1], static_cast<std::uint64_t>(first)};
    key = {key[0] + 0x9E3779B97F4A7C15U, key[1] + 0xBB67AE8584CAA73BU};
  }
  return block;
}

}  // namespace

RandomStream::RandomStream(RandomKey key, Purpose purpose, std::uint64_t index)
    : key_{key.seed, static_cast<std::uint64_t>(purpose)},
      counter_{0, index, key.realization, key.case_index} {}

void RandomStream::refill() {
  for (std::size_t first = 0; first < buffer_.size(); first += counter_.size()) {
    const Block block = philox(counter_, key_);
    ++counter_[0];
    std::copy(block.begin(), block.end(), &buffer_[first]);
  }
  used_ = 0;
}

double RandomStream::normal() {
  double value = 0;
  fill_normal({&value, 1});
  return value;
}

void RandomStream::fill_normal(std::span<double> values) {
  BitEngine engine{*this};
  boost::random::normal_distribution<double> distribution;
  for (double& value : values) value = distribution(engine);
}

SkyPosition RandomStream::isotropic_position() {
  const double ra_rad = uniform(0, two_pi);
  return {.ra_rad = ra_rad, .dec_rad = std::asin(uniform(-1, 1))};
}

}  // namespace cwswarm

#include "core/random.hpp"

#include <Random123/philox.h>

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

}  // namespace

RandomStream::RandomStream(RandomKey key, Purpose purpose, std::uint64_t index)
    : key_{key.seed, static_cast<std::uint64_t>(purpose)},
      counter_{0, index, key.realization, key.case_index} {}

void RandomStream::refill() {
  const r123::Philox4x64 philox;
  for (std::size_t first = 0; first < buffer_.size(); first += counter_.size()) {
    const auto block =
        philox({{counter_[0]++, counter_[1], counter_[2], counter_[3]}}, {{key_[0], key_[1]}});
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

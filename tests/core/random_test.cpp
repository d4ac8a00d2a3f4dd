#include "core/random.hpp"

#include <gtest/gtest.h>

#include <set>
#include <vector>

namespace cwswarm {
namespace {

// The known answer for a zero key and counter that Random123 publishes in its kat_vectors.
TEST(Random, StreamIsPhilox) {
  RandomStream stream({}, Purpose{});
  EXPECT_EQ(stream.bits(), 0x16554d9eca36314cULL);
  EXPECT_EQ(stream.bits(), 0xdb20fe9d672d0fdcULL);
}

// From numpy.random.Philox, for a key and a counter with no zero word but the first.
TEST(Random, EveryWordOfTheKeyAndTheCounterEntersAsInPhilox) {
  RandomStream stream({.seed = 11, .case_index = 5, .realization = 7}, Purpose::search, 9);
  std::vector<std::uint64_t> words(21);
  for (std::uint64_t& word : words) word = stream.bits();
  EXPECT_EQ(words[7], 0x9ac625d3ba47de83ULL);
  EXPECT_EQ(words[20], 0x53282225ad0b8cfbULL);
}

TEST(Random, NeighbouringKeysShareNoNumbers) {
  std::set<std::uint64_t> seen;
  std::size_t drawn = 0;
  for (std::uint64_t n = 0; n < 256; ++n) {
    for (const Purpose purpose : {Purpose::noise, Purpose::source}) {
      RandomStream stream({n % 4, n / 4 % 4, n / 16 % 4}, purpose, n / 64);
      for (int i = 0; i < 40; ++i, ++drawn) seen.insert(stream.bits());
    }
  }
  EXPECT_EQ(seen.size(), drawn);
}

TEST(Random, NormalDeviatesHaveGaussianTails) {
  std::vector<double> values(2'000'000);
  RandomStream({.seed = 1}, Purpose::noise).fill_normal(values);
  for (const double edge : {-4.0, -2.0, 0.0, 1.0, 3.0, 4.0}) {
    double above = 0;
    for (const double value : values) above += value > edge ? 1 : 0;
    const double share = std::erfc(edge / std::sqrt(2.0)) / 2;
    const auto count = static_cast<double>(values.size());
    EXPECT_NEAR(above, count * share, 4 * std::sqrt(count * share * (1 - share))) << edge;
  }
}

}  // namespace
}  // namespace cwswarm

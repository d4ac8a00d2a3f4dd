// In a large array the swarm gives up peaks that the certain bound does not rule out.

#include <gtest/gtest.h>

#include "statistics/searcher.hpp"
#include "support/signals.hpp"

namespace cwswarm {
namespace {

/// The maximum with nothing given up: each half of 1 / span is searched on its own, unless the
/// certain bound keeps it below `reached`.
Candidate unpruned_maximum(Statistic statistic, Searcher& searcher, Spectrum& data, RandomKey key,
                           double reached) {
  const FrequencyGrid& grid = data.grid();
  const std::vector<double> power(data.power().begin(), data.power().end());
  Candidate best;
  for (std::size_t first = 0; first < grid.count; first += grid.oversample / 2) {
    const BinRange part{first, std::min(grid.oversample / 2, grid.count - first)};
    if (std::ranges::max(std::span(power).subspan(first, part.count)) <= reached) continue;
    const Candidate found = searcher.maximise(statistic, data, key, part);
    if (found.value > best.value) best = found;
  }
  return best;
}

TEST(Pruning, SlowlyShowsThatALargeArrayLosesItsBestPeakInUnderTwoPercentOfNoise) {
  constexpr std::uint64_t sets = 150;
  constexpr double allowed_rate = 0.02;
  constexpr double negligible_gain = 0.1;
  std::vector<Pulsar> pulsars;
  RandomStream random({.seed = 31}, Purpose::source);
  while (pulsars.size() < 48)
    pulsars.push_back(
        {"P", random.isotropic_position(), 1.0, 1e-7 * std::pow(10, random.uniform())});
  const auto data = testing::paper_spectrum(pulsars, 5e-9, 4.5e-8);
  for (const Statistic statistic : {Statistic::full, Statistic::marginal}) {
    Searcher searcher(*data, {});
    double missed = 0;
    double away_from_highest_bound = 0;
    for (std::uint64_t set = 0; set < sets; ++set) {
      const RandomKey key{.seed = 32, .realization = set};
      data->set_noise(key);
      const Candidate pruned = searcher.maximise(statistic, *data, key);
      const Candidate whole = unpruned_maximum(statistic, searcher, *data, key, pruned.value);
      const auto is_far = [&](std::size_t bin) {
        return std::max(bin, pruned.bin) - std::min(bin, pruned.bin) > data->grid().oversample / 2;
      };
      missed += whole.value > pruned.value + negligible_gain && is_far(whole.bin) ? 1 : 0;
      const std::span<const double> power = data->power();
      away_from_highest_bound +=
          is_far(static_cast<std::size_t>(std::ranges::max_element(power) - power.begin())) ? 1 : 0;
    }
    RecordProperty(std::string(info(statistic).name), static_cast<int>(missed));
    const double most_missed = allowed_rate * sets + 3 * std::sqrt(allowed_rate * sets);
    EXPECT_LE(missed, most_missed) << info(statistic).name;
    // So a search that kept only the highest peak would fail.
    EXPECT_GT(away_from_highest_bound, most_missed) << info(statistic).name;
  }
}

}  // namespace
}  // namespace cwswarm

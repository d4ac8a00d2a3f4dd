// The frequencies that the sampling confuses with a candidate's.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"
#include "tasks/search/result.hpp"

namespace cwswarm {
namespace {

/// In a statistic, which is twice a logarithm of the likelihood: odds of 1000 to 1.
constexpr double nearly_as_high = 13.8;
constexpr std::size_t most_aliases_tried = 16;

/// The lowest of those in the band that lie more than 1 / span from the candidate and each other.
std::vector<std::size_t> alias_bins(const std::vector<double>& window_peaks_hz,
                                    const FrequencyGrid& grid, std::size_t best) {
  std::vector<std::size_t> bins{best};
  for (const double peak_hz : window_peaks_hz) {
    for (const double sign : {-1, 1}) {
      const double alias_hz = std::abs(peak_hz + sign * grid.frequency_hz(best));
      if (alias_hz < grid.frequency_hz(0) || alias_hz > grid.frequency_hz(grid.count - 1)) continue;
      const std::size_t bin = grid.nearest_bin(alias_hz);
      const auto is_near = [&](std::size_t other) {
        return std::max(bin, other) - std::min(bin, other) <= grid.oversample;
      };
      if (bins.size() <= most_aliases_tried && std::ranges::none_of(bins, is_near))
        bins.push_back(bin);
    }
  }
  bins.erase(bins.begin());
  return bins;
}

}  // namespace

std::vector<Candidate> aliases_of(const StatisticResult& result, const PreparedArray& prepared,
                                  Searcher& searcher, Spectrum& data, RandomKey key) {
  const FrequencyGrid& grid = data.grid();
  std::vector<Candidate> aliases;
  if (info(statistic_named(result.statistic)).is_bayes_factor) return aliases;
  for (const std::size_t bin : alias_bins(prepared.window_peaks_hz, grid, result.best.bin)) {
    const std::size_t first = bin - std::min(bin, grid.oversample / 2);
    const std::size_t end = std::min(grid.count, bin + grid.oversample / 2 + 1);
    Candidate alias =
        searcher.maximise(statistic_named(result.statistic), data, key, {first, end - first});
    if (alias.value > result.best.value - nearly_as_high) aliases.push_back(std::move(alias));
  }
  std::ranges::stable_sort(aliases, std::greater(), &Candidate::value);
  return aliases;
}

std::vector<std::string> alias_notices(const SearchResult::Content& result) {
  std::vector<std::string> notices;
  const Observed& observed = result.observed;
  for (std::size_t i = 0; i < observed.results.size(); ++i) {
    Texts places;
    for (const Candidate& alias : observed.aliases[i])
      places.push_back(
          fmt::format("{:.2f} at {:.2f} nHz", alias.value, alias.source.frequency_hz * 1e9));
    if (places.empty()) continue;
    notices.push_back(fmt::format(
        "{} is nearly as high at an alias of its frequency: {}. The sampling cannot tell these "
        "frequencies apart.",
        observed.results[i].statistic, joined(places, ", ")));
  }
  if (const std::optional<double> rate_hz = result.model().sampling_rate_hz) {
    const double found_hz = observed.results.front().best.source.frequency_hz;
    notices.push_back(
        fmt::format("The sampling is nearly even, so {:.2f} nHz has aliases beyond the band, at "
                    "{:.2f} and {:.2f} nHz. A higher `fmax` searches those too."_msg,
                    found_hz * 1e9, (*rate_hz - found_hz) * 1e9, (*rate_hz + found_hz) * 1e9));
  }
  return notices;
}

}  // namespace cwswarm

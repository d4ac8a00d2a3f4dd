#include "search/bin_bounds.hpp"

#include <algorithm>
#include <array>

#include "likelihood/coherent.hpp"
#include "likelihood/pulsar_phase.hpp"
#include "search/tuning.hpp"

namespace cwswarm {
namespace {

/// At least isotropic_marginal_bound(power). That function is convex, so the chords between its
/// tabulated points lie above it.
double marginal_ceiling(double power) {
  constexpr std::size_t steps_per_unit = 4;
  constexpr std::size_t points = 256;
  static const std::array<double, points> table = [] {
    std::array<double, points> values{};
    for (std::size_t i = 0; i < points; ++i) {
      values.at(i) = isotropic_marginal_bound(static_cast<double>(i) / steps_per_unit);
    }
    return values;
  }();
  const double place = power * steps_per_unit;
  if (place >= points - 1) return isotropic_marginal_bound(power);
  const auto below = static_cast<int>(place);
  const double* pair = &table[static_cast<std::size_t>(below)];
  return pair[0] + (place - below) * (pair[1] - pair[0]);
}

/// Adds peaks for the bins from `low` to `high`, over which the bound falls away from `top`.
void split_hill(std::size_t low, std::size_t top, std::size_t high,
                std::span<const std::size_t> reach, std::vector<Peak>& peaks) {
  const std::size_t first = top - std::min(reach[top], top - low);
  const std::size_t last = top + std::min(reach[top], high - top);
  peaks.push_back({top, {first, last - first + 1}});
  for (std::size_t end = first; end > low; end = peaks.back().bins.first) {
    const std::size_t count = std::min(reach[end - 1] + 1, end - low);
    peaks.push_back({end - 1, {end - count, count}});
  }
  for (std::size_t next = last + 1; next <= high; next = peaks.back().bins.end()) {
    peaks.push_back({next, {next, std::min(reach[next] + 1, high - next + 1)}});
  }
}

}  // namespace

double marginal_bound(std::span<const PulsarDatum> data) {
  double bound = 0;
  for (const PulsarDatum& datum : data) bound += marginal_ceiling(datum.power());
  return bound;
}

std::size_t sweep_stride(const FrequencyGrid& grid, std::size_t bin_count, std::size_t stride) {
  return bin_count * stride > tuning::direct_sums_per_transform * grid.oversample ? stride : 0;
}

void BinBounds::set_to_power(Spectrum& spectrum, BinRange bins) {
  bins_ = bins;
  slice_.resize(spectrum.pulsars().size());
  is_swept_ = bins.count == spectrum.grid().count || bins.count > 2 * spectrum.grid().oversample;
  if (is_swept_) {
    const std::span<const double> power = spectrum.power().subspan(bins.first, bins.count);
    bounds_.assign(power.begin(), power.end());
  } else {
    bounds_.clear();
    for (std::size_t bin = bins.first; bin < bins.end(); ++bin) {
      spectrum.slice(bin, slice_);
      bounds_.push_back(incoherent_power(slice_));
    }
  }
  find_highest();
}

void BinBounds::find_highest() {
  std::size_t best = 0;
  double highest = bounds_[0];
  for (std::size_t i = 1; i < bounds_.size(); ++i) {
    if (bounds_[i] <= highest) [[likely]]
      continue;
    highest = bounds_[i];
    best = i;
  }
  highest_bin_ = bins_.first + best;
}

std::size_t BinBounds::stride_above(const FrequencyGrid& grid, double level) const {
  const auto count =
      std::count_if(bounds_.begin(), bounds_.end(), [&](double bound) { return bound > level; });
  return sweep_stride(grid, static_cast<std::size_t>(count), 1);
}

void find_peaks(const BinBounds& bounds, double level, std::span<const std::size_t> reach,
                std::vector<Peak>& peaks) {
  peaks.clear();
  const std::size_t end = bounds.bins().end();
  for (std::size_t bin = bounds.bins().first; bin < end; ++bin) {
    if (bounds[bin] <= level) continue;
    const std::size_t low = bin;
    while (bin + 1 < end && bounds[bin + 1] > bounds[bin]) ++bin;
    const std::size_t top = bin;
    while (bin + 1 < end && bounds[bin + 1] <= bounds[bin] && bounds[bin + 1] > level) ++bin;
    split_hill(low, top, bin, reach, peaks);
  }
  std::sort(peaks.begin(), peaks.end(), [&](const Peak& a, const Peak& b) {
    return std::pair(bounds[a.anchor], b.anchor) > std::pair(bounds[b.anchor], a.anchor);
  });
}

}  // namespace cwswarm

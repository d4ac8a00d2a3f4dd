#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "campaign/dataset_names.hpp"
#include "figures/figure_parts.hpp"
#include "summary/noise.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {
namespace {

/// Up to where a plain calibration of 10^4 sets would reach.
Layer weighted_histogram(Statistic statistic, const WeightedTail& tail, std::uint64_t sets) {
  constexpr std::size_t bins = 30;
  const double top = std::fmin(tail.at_probability(1e-4).value, tail.values().front().value);
  Layer layer = histogram_layer(statistic, sample_of({}), {tail.values().back().value, top}, bins);
  for (const WeightedValue& one : tail.values()) {
    const auto bin = static_cast<std::size_t>((one.value - layer.x[0]) / (layer.x[1] - layer.x[0]));
    if (bin < bins) layer.y[bin] += one.weight;
  }
  layer.y = scaled(layer.y, 1 / (static_cast<double>(sets) * (layer.x[1] - layer.x[0])));
  return layer;
}

Layer plain_histogram(Statistic statistic, const NoiseDistribution& noise) {
  const Moments moments = moments_of(noise.values);
  Layer density = histogram_layer(statistic, noise.values, {moments.min(), moments.max()}, 50);
  density.y =
      scaled(density.y, 1 / (static_cast<double>(noise.sets) * (density.x[1] - density.x[0])));
  return density;
}

void add_weighted_tail(Panel& panel, Statistic statistic, const WeightedTail& tail) {
  Layer curve{.kind = "line", .role = role_of(statistic), .label = legend_of(statistic)};
  std::vector<Interval> intervals;
  for (const double level : log_spaced(0.5, std::max(1e-12, tail.farthest().probability), 60)) {
    const TailEstimate found = tail.at_probability(level);
    if (std::isnan(found.value)) continue;
    curve.x.push_back(found.value);
    curve.y.push_back(found.probability);
    intervals.push_back(found.interval());
  }
  panel.layers.insert(panel.layers.end(), {band_layer(statistic, curve.x, intervals), curve});
}

void add_noise_histogram(Panel& panel, Statistic statistic, const NoiseDistribution& noise) {
  panel.layers.push_back(noise.weighted ? weighted_histogram(statistic, *noise.weighted, noise.sets)
                                        : plain_histogram(statistic, noise));
  std::size_t variant = 0;
  for (const Threshold& threshold : thresholds(noise, std::array{1e-1, 1e-2, 1e-3})) {
    ++variant;
    if (std::isnan(threshold.value)) continue;
    panel.layers.push_back({.kind = "vertical",
                            .role = role_of(statistic),
                            .variant = variant,
                            .x = {threshold.value}});
    panel.layers.push_back({.kind = "line",
                            .role = "guide",
                            .label = fmt::format("threshold at {}", threshold.false_alarm),
                            .variant = variant});
  }
}

void add_noise_tail(Panel& panel, Statistic statistic, const NoiseDistribution& noise) {
  if (noise.weighted) return add_weighted_tail(panel, statistic, *noise.weighted);
  const auto sets = static_cast<double>(noise.sets);
  const auto known =
      static_cast<double>(std::max<std::uint64_t>(1, moments_of(noise.values).count()));
  const std::vector<double> levels = log_spaced(0.999 * known / sets, 1.001 / sets, 50);
  Layer curve{
      .kind = "line", .role = role_of(statistic), .label = legend_of(statistic), .y = levels};
  std::vector<Interval> intervals;
  for (const Threshold& threshold : thresholds(noise, levels)) {
    curve.x.push_back(threshold.value);
    // The probability's interval at each threshold has both ends, unlike the threshold's own.
    const auto above = static_cast<std::uint64_t>(std::llround(threshold.false_alarm * sets));
    intervals.push_back(Proportion{above, noise.sets}.interval());
  }
  panel.layers.insert(panel.layers.end(), {band_layer(statistic, curve.x, intervals), curve});
}

}  // namespace

std::vector<Figure> calibration_figures(const Records& records) {
  Panel histograms{.x = {"maximum of the statistic"}, .y = {"probability density"}};
  Panel tails{.x = {"threshold"},
              .y = {.label = std::string(probability_name(records)), .log = true}};
  for (const Statistic statistic : statistics_in(records)) {
    const NoiseDistribution noise(records, statistic);
    if (noise.sets < 2 || (noise.weighted && noise.weighted->farthest().count == 0)) continue;
    if (noise.complete()) add_noise_histogram(histograms, statistic, noise);
    add_noise_tail(tails, statistic, noise);
    const double observed = fixed_number(records, dataset::observed(statistic, "value"));
    if (std::isnan(observed)) continue;
    tails.layers.push_back({.kind = "vertical", .role = role_of(statistic), .x = {observed}});
    tails.layers.push_back({.kind = "line", .role = "guide", .label = "observed"});
  }
  if (tails.layers.empty()) return {};
  Figure figure{.name = "noise",
                .title = fmt::format("{} {} realizations, with 95% intervals",
                                     noise_set_count(records), null_method(records)),
                .columns = 2};
  if (!histograms.layers.empty()) figure.panels.push_back(std::move(histograms));
  figure.panels.push_back(std::move(tails));
  return {figure};
}

}  // namespace cwswarm

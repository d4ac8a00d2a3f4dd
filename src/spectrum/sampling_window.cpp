#include "spectrum/sampling_window.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <span>

#include "core/constants.hpp"
#include "core/stop.hpp"

namespace cwswarm {
namespace {

/// Per 1 / span. The grid then misses a peak's height by at most 1.3%.
constexpr double window_oversample = 8;

/// With less, a source of S/N 7 beats its alias in more than 19 of 20 data sets.
constexpr double close_alias_power = 0.8;

/// Twelve random epochs have a peak that high below 800 nHz in under 1% of cases; fewer often do.
constexpr double fewest_window_epochs = 12;

/// A band this wide is refused for its memory later.
constexpr double most_window_frequencies = 1e7;

struct WindowEpoch {
  double time_s = 0;
  double weight = 0;
};

struct WeightedEpochs {
  std::vector<WindowEpoch> epochs;  ///< with weights that add up to 1; empty if there are too few
  double weight = 0;
};

/// Rows less than `width_s` after the first of them count as one epoch.
WeightedEpochs weighted_epochs(const TimedPulsar& pulsar, double width_s) {
  WeightedEpochs result;
  std::vector<WindowEpoch>& epochs = result.epochs;
  for (const std::size_t row : pulsar.rows_by_time()) {
    if (epochs.empty() || pulsar.times_s[row] - epochs.back().time_s >= width_s)
      epochs.push_back({.time_s = pulsar.times_s[row]});
    epochs.back().weight += 1 / pulsar.white_variance(row);
  }
  // One long observation must not stand for the sampling, so the upper quartile caps the weights.
  std::vector<double> weights(epochs.size());
  std::ranges::transform(epochs, weights.begin(), &WindowEpoch::weight);
  std::ranges::sort(weights);
  for (WindowEpoch& epoch : epochs) {
    epoch.weight = std::min(epoch.weight, weights[3 * weights.size() / 4]);
    result.weight += epoch.weight;
  }
  double squares = 0;
  for (WindowEpoch& epoch : epochs) {
    epoch.weight /= result.weight;
    squares += epoch.weight * epoch.weight;
  }
  if (1 / squares < fewest_window_epochs - 0.5) epochs.clear();
  return result;
}

/// Adds `share` times one pulsar's window at the multiples of `step_hz`.
void add_window(const std::vector<WindowEpoch>& epochs, double share, double step_hz,
                std::vector<double>& window) {
  std::vector<std::complex<double>> waves;
  std::vector<std::complex<double>> turns;
  for (const WindowEpoch& epoch : epochs) {
    waves.emplace_back(epoch.weight);
    turns.push_back(std::polar(1.0, two_pi * step_hz * (epoch.time_s - epochs.front().time_s)));
  }
  for (double& power : window) {
    heed_stop();
    std::complex<double> sum;
    for (std::size_t i = 0; i < waves.size(); ++i) {
      sum += waves[i];
      waves[i] *= turns[i];
    }
    power += share * std::norm(sum);
  }
}

double longest_span_s(const std::vector<TimedPulsar>& pulsars) {
  double span_s = 0;
  for (const TimedPulsar& pulsar : pulsars) span_s = std::max(span_s, pulsar.span_s());
  return span_s;
}

}  // namespace

std::vector<double> window_peaks_hz(const std::vector<TimedPulsar>& pulsars, double highest_hz,
                                    double least_power) {
  const double step_hz = 1 / (window_oversample * longest_span_s(pulsars));
  if (!(highest_hz / step_hz < most_window_frequencies)) return {};
  std::vector<WeightedEpochs> samplings;
  double total = 0;
  for (const TimedPulsar& pulsar : pulsars) {
    samplings.push_back(weighted_epochs(pulsar, std::min(day_s / 2, 0.05 / highest_hz)));
    total += samplings.back().weight;
  }
  std::ranges::stable_sort(samplings, std::greater(), &WeightedEpochs::weight);

  std::vector<double> window(static_cast<std::size_t>(highest_hz / step_hz) + 3);
  const auto beyond_zero = std::min(window.size() - 1, static_cast<std::size_t>(window_oversample));
  double left = 1;
  for (const WeightedEpochs& sampling : samplings) {
    add_window(sampling.epochs, sampling.weight / total, step_hz, window);
    left -= sampling.weight / total;
    // Uneven data end here, after their few best pulsars.
    if (std::ranges::max(std::span(window).subspan(beyond_zero)) + left < least_power) return {};
  }
  std::vector<double> peaks_hz;
  for (std::size_t k = beyond_zero; k + 1 < window.size(); ++k) {
    const double rise = window[k] - window[k - 1];
    const double fall = window[k] - window[k + 1];
    if (window[k] < least_power || rise <= 0 || fall < 0) continue;
    peaks_hz.push_back((static_cast<double>(k) + (rise - fall) / (2 * (rise + fall))) * step_hz);
  }
  return peaks_hz;
}

std::optional<double> sampling_rate_hz(const std::vector<TimedPulsar>& pulsars, double top_hz) {
  const std::vector<double> peaks_hz = window_peaks_hz(pulsars, 2 * top_hz, close_alias_power);
  const double tolerance_hz = 0.25 / longest_span_s(pulsars);
  for (const double rate_hz : peaks_hz) {
    // Observing seasons also make a peak, at 1 / yr, but its multiples fade.
    bool repeats = rate_hz < 2 * top_hz;
    for (int k = 2; repeats && (k - 0.5) * rate_hz < top_hz; ++k) {
      const auto peak = std::ranges::lower_bound(peaks_hz, k * rate_hz - tolerance_hz);
      repeats = peak != peaks_hz.end() && *peak < k * rate_hz + tolerance_hz;
    }
    if (repeats) return rate_hz;
  }
  return std::nullopt;
}

}  // namespace cwswarm

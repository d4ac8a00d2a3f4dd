#include "tasks/limit/summary.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/dataset_names.hpp"
#include "model/source.hpp"
#include "summary/distributions.hpp"

namespace cwswarm {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

/// The statistic against h0, through the rungs of one ladder. 2Fp is exactly a parabola, and the
/// others are the upper envelope of many.
struct LadderCurve {
  std::span<const double> h0;
  std::span<const double> values;

  /// Through the rungs `middle` - 1 to `middle` + 1, or the nearest three.
  [[nodiscard]] double parabola(std::size_t middle, double strain) const {
    const std::size_t b = std::clamp<std::size_t>(middle, 1, h0.size() - 2);
    const double before = (values[b] - values[b - 1]) / (h0[b] - h0[b - 1]);
    const double after = (values[b + 1] - values[b]) / (h0[b + 1] - h0[b]);
    // The statistic is convex in h0, so a downward bend is the search's own error.
    const double bend = (after - before) / (h0[b + 1] - h0[b - 1]);
    const bool beyond = strain > h0[b + 1];
    const double slope = strain < h0[b] ? before : after;
    const double other_end = strain < h0[b] ? h0[b - 1] : h0[b + 1];
    return values[b] + (strain - h0[b]) *
                           (slope + (beyond ? std::max(bend, 0.0) : bend) * (strain - other_end));
  }

  /// At a strain from rung `below` on.
  [[nodiscard]] double at(std::size_t below, double strain) const {
    return (parabola(below, strain) + parabola(below + 1, strain)) / 2;
  }
};

/// How many of a case's sources stay at or under a level, at each step of a fine scale in h0.
class MissCounts {
 public:
  MissCounts(const Records& records, std::uint64_t case_index, Statistic statistic, double level) {
    records.scan(case_index, {dataset::ladder_h0, dataset::ladder_values(statistic)},
                 [&](JobKey, std::span<const double> row) {
                   const std::span<const double> h0 = row.first(row.size() / 2);
                   if (middle_h0_ == 0) middle_h0_ = h0.back();
                   for (const Interval range : missed_strains(h0, row.last(h0.size()), level)) {
                     ++changes_[step_of(range.low)];
                     --changes_[step_of(range.high)];
                   }
                 });
  }

  /// The largest h0 at which so many are missed: 0 if there is none, not_known if it has no end.
  [[nodiscard]] double largest_h0(std::uint64_t misses) const {
    if (misses == 0) return not_known;
    std::int64_t missed = 0;
    for (std::size_t step = steps; step > 0; --step) {
      missed -= changes_[step];
      if (missed < static_cast<std::int64_t>(misses)) continue;
      if (step == steps) return not_known;
      return middle_h0_ * std::exp((static_cast<double>(step) - middle_step) * log_step);
    }
    return 0;
  }

 private:
  static constexpr double log_step = 1e-3;
  static constexpr std::size_t steps = 30000;
  static constexpr double middle_step = steps / 2.0;

  [[nodiscard]] std::size_t step_of(double h0) const {
    const double step = std::round(middle_step + std::log(h0 / middle_h0_) / log_step);
    return static_cast<std::size_t>(std::clamp(step, 0.0, double{steps}));
  }

  double middle_h0_ = 0;
  std::vector<std::int64_t> changes_ = std::vector<std::int64_t>(steps + 1);
};

/// Finds the strain at which all but a share of one case's sources exceed a level.
struct StrainFinder {
  const Records& records;
  std::uint64_t case_index;
  Statistic statistic;
  double missed_share;

  /// A further source is missed beyond the k-th largest of N crossings with probability
  /// k / (N + 1), so rounding k down never covers less than was asked.
  [[nodiscard]] std::uint64_t misses() const {
    constexpr double rounding = 1e-9;
    return static_cast<std::uint64_t>(
        missed_share * static_cast<double>(records.finished(case_index) + 1) + rounding);
  }

  [[nodiscard]] double h0(double level) const {
    if (std::isnan(level)) return not_known;
    return MissCounts(records, case_index, statistic, level).largest_h0(misses());
  }

  void fill(LimitPoint& point, double level) const {
    if (std::isnan(level) || misses() == 0) return;
    const MissCounts counts(records, case_index, statistic, level);
    const double tail = (1 - report_confidence) / 2;
    const std::uint64_t sources = point.realizations;
    point.h0 = counts.largest_h0(misses());
    point.h0_interval = {counts.largest_h0(binomial_quantile(sources, missed_share, 1 - tail) + 1),
                         counts.largest_h0(binomial_quantile(sources, missed_share, tail))};
  }
};

void fill_upper_limit(LimitPoint& point, const StrainFinder& finder) {
  point.observed_value =
      fixed_number(finder.records, dataset::limit_observed(finder.statistic), finder.case_index);
  if (point.realizations == 0) return;
  const Sample noise = sample_of(finder.records, finder.case_index,
                                 dataset::result(finder.statistic, dataset::field::value));
  noise([&](double value) { point.noise_above_observed.add(value >= point.observed_value); });
  const std::vector<double> levels = quantiles(noise, {low_fluctuation_share, 0.5});
  point.floored = point.observed_value < levels[0];
  finder.fill(point, std::max(point.observed_value, levels[0]));
  point.unfloored_h0 = point.floored ? finder.h0(point.observed_value) : point.h0;
  point.expected_h0 = finder.h0(levels[1]);
}

void fill_sensitivity(LimitPoint& point, const StrainFinder& finder, const Threshold& threshold) {
  finder.fill(point, threshold.value);
  // The noise sets are independent of the injections, so the two errors add in quadrature.
  const auto error = [&](double sampled_end, double threshold_end) {
    return std::hypot(std::log(sampled_end / point.h0),
                      std::log(finder.h0(threshold_end) / point.h0));
  };
  point.h0_interval = {point.h0 * std::exp(-error(point.h0_interval.low, threshold.interval.low)),
                       point.h0 * std::exp(error(point.h0_interval.high, threshold.interval.high))};
}

}  // namespace

std::vector<Interval> missed_strains(std::span<const double> ladder_h0,
                                     std::span<const double> values, double level) {
  while (values.size() > 3 && std::isnan(values.back())) values = values.first(values.size() - 1);
  ladder_h0 = ladder_h0.first(values.size());
  const LadderCurve curve{ladder_h0, values};
  std::vector<Interval> missed;
  if (values.front() <= level) missed.push_back({0, endless});
  double last_h0 = 0;
  double last_value = values.front();
  const auto walk_to = [&](std::size_t below, double h0) {
    const double value = curve.at(below, h0);
    if ((value <= level) != (last_value <= level)) {
      const double crossing = std::lerp(last_h0, h0, (level - last_value) / (value - last_value));
      if (value <= level) {
        missed.push_back({crossing, endless});
      } else {
        missed.back().high = crossing;
      }
    }
    last_h0 = h0;
    last_value = value;
  };
  constexpr int steps_per_rung = 16;
  for (std::size_t rung = 0; rung + 1 < ladder_h0.size(); ++rung) {
    for (int step = 1; step <= steps_per_rung; ++step) {
      walk_to(rung, std::lerp(ladder_h0[rung], ladder_h0[rung + 1], 1.0 * step / steps_per_rung));
    }
  }
  constexpr double growth = 1.02;
  constexpr double farthest = 1e3;
  while (last_value <= level && last_h0 < farthest * ladder_h0.back()) {
    walk_to(ladder_h0.size() - 1, growth * last_h0);
  }
  return missed;
}

LimitCurve limit_curve(const Records& records, Statistic statistic) {
  const double false_alarm = fixed_number(records, dataset::limit_false_alarm);
  LimitCurve curve{.is_upper_limit = std::isnan(false_alarm),
                   .is_map = fixed_number(records, dataset::case_frequency, 1) ==
                             fixed_number(records, dataset::case_frequency, 2),
                   .probability = fixed_number(records, dataset::limit_probability),
                   .chirp_mass_msun = fixed_number(records, dataset::limit_chirp_mass)};
  if (!curve.is_upper_limit) {
    curve.threshold = thresholds(NoiseDistribution(records, statistic), {&false_alarm, 1}).front();
  }
  const double span_s = fixed_number(records, dataset::band_span);
  for (std::uint64_t c = noise_case + 1; c < case_count(records); ++c) {
    LimitPoint point{.frequency_hz = fixed_number(records, dataset::case_frequency, c),
                     .position = case_position(records, c),
                     .realizations = records.finished(c)};
    const StrainFinder finder{records, c, statistic, 1 - curve.probability};
    if (curve.is_upper_limit) {
      fill_upper_limit(point, finder);
    } else {
      fill_sensitivity(point, finder, curve.threshold);
    }
    const Source binary{.frequency_hz = point.frequency_hz,
                        .chirp_mass_msun = curve.chirp_mass_msun};
    if (time_to_merger_s(binary) > span_s) {
      point.distance_mpc = distance_mpc(curve.chirp_mass_msun, point.h0, point.frequency_hz);
    }
    curve.points.push_back(point);
  }
  return curve;
}

}  // namespace cwswarm

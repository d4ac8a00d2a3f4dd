#include "tasks/roc/summary.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/dataset_names.hpp"

// Errors are combined as distances to the ends of their own intervals, each side apart (Zou and
// Donner's "recovery of variance estimates"), because those of a far threshold are very lopsided.
namespace cwswarm {
namespace {

std::string value_column(Statistic statistic) {
  return dataset::result(statistic, dataset::field::value);
}

std::vector<Detection> detections_of(const Sample& values, std::span<const Threshold> levels) {
  std::vector<Detection> detections(levels.size());
  std::vector<Proportion> fewest(levels.size());
  std::vector<Proportion> most(levels.size());
  values([&](double value) {
    for (std::size_t i = 0; i < levels.size(); ++i) {
      detections[i].detected.add(value > levels[i].value);
      // An end that is not known is open: nothing is above the upper, everything above the lower.
      fewest[i].add(value > levels[i].interval.high);
      most[i].add(!(value <= levels[i].interval.low));
    }
  });
  for (std::size_t i = 0; i < levels.size(); ++i) {
    Detection& detection = detections[i];
    detection.threshold = levels[i];
    if (std::isnan(levels[i].value) || detection.detected.total == 0) continue;
    const double share = detection.detected.share();
    const Interval binomial = detection.detected.interval();
    detection.fall = share - fewest[i].share();
    detection.rise = most[i].share() - share;
    detection.probability = {
        share,
        {std::max(0.0, share - std::hypot(share - binomial.low, detection.fall)),
         std::min(1.0, share + std::hypot(binomial.high - share, detection.rise))}};
  }
  return detections;
}

/// How many rows exceed each of two statistics' thresholds.
struct Agreement {
  double rows = 0;
  double first = 0;
  double second = 0;
  double both = 0;

  /// In noise, that of the two thresholds' errors as well. 0 without rows, as when a calibration
  /// was reused, which only widens an interval.
  [[nodiscard]] double correlation() const {
    const double variances = first * (rows - first) * second * (rows - second);
    return variances > 0 ? (rows * both - first * second) / std::sqrt(variances) : 0;
  }

  /// Bonett and Price's 95% interval for a difference of paired proportions.
  [[nodiscard]] Interval paired_interval() const {
    const double gains = (first - both + 1) / (rows + 2);
    const double losses = (second - both + 1) / (rows + 2);
    const double centre = gains - losses;
    const double half_width = sigma_of((1 - report_confidence) / 2) *
                              std::sqrt((gains + losses - centre * centre) / (rows + 2));
    return {centre - half_width, centre + half_width};
  }
};

std::vector<Agreement> agreements(const Records& records, std::uint64_t case_index,
                                  const RocSummary& roc, std::size_t first, std::size_t second) {
  std::vector<Agreement> tallies(roc.thresholds[first].size());
  records.scan(case_index,
               {value_column(roc.statistics[first]), value_column(roc.statistics[second])},
               [&](JobKey, std::span<const double> row) {
                 for (std::size_t i = 0; i < tallies.size(); ++i) {
                   const bool by_first = row[0] > roc.thresholds[first][i].value;
                   const bool by_second = row[1] > roc.thresholds[second][i].value;
                   ++tallies[i].rows;
                   tallies[i].first += by_first ? 1 : 0;
                   tallies[i].second += by_second ? 1 : 0;
                   tallies[i].both += by_first && by_second ? 1 : 0;
                 }
               });
  return tallies;
}

Estimate difference_of(const Detection& first, const Detection& second, const Agreement& injections,
                       double correlation) {
  const double difference = first.probability.value - second.probability.value;
  if (std::isnan(difference)) return {};
  const auto combined = [&](double sampling, double a, double b) {
    return std::sqrt(sampling * sampling + std::max(0.0, a * a + b * b - 2 * correlation * a * b));
  };
  const Interval paired = injections.paired_interval();
  return {
      difference,
      {std::max(-1.0, difference - combined(difference - paired.low, first.fall, second.rise)),
       std::min(1.0, difference + combined(paired.high - difference, first.rise, second.fall))}};
}

void add_pair(const Records& records, std::size_t first, std::size_t second, RocSummary& roc) {
  const std::vector<Agreement> noise = agreements(records, noise_case, roc, first, second);
  for (CaseDetections& injected : roc.cases) {
    const std::vector<Agreement> injections =
        agreements(records, injected.case_index, roc, first, second);
    DetectionDifference pair{.first = roc.statistics[first], .second = roc.statistics[second]};
    for (std::size_t i = 0; i < noise.size(); ++i) {
      pair.differences.push_back(difference_of(injected.detections[first][i],
                                               injected.detections[second][i], injections[i],
                                               noise[i].correlation()));
    }
    injected.pairs.push_back(std::move(pair));
  }
}

}  // namespace

RocSummary summarise_roc(const Records& records, std::span<const double> false_alarms) {
  RocSummary roc{.statistics = statistics_in(records)};
  for (const Statistic statistic : roc.statistics) {
    roc.thresholds.push_back(thresholds(NoiseDistribution(records, statistic), false_alarms));
  }
  for (std::uint64_t index = noise_case + 1; index < case_count(records); ++index) {
    CaseDetections injected{.case_index = index};
    for (std::size_t s = 0; s < roc.statistics.size(); ++s) {
      injected.detections.push_back(detections_of(
          sample_of(records, index, value_column(roc.statistics[s])), roc.thresholds[s]));
    }
    roc.cases.push_back(std::move(injected));
  }
  for (std::size_t first = 0; first < roc.statistics.size(); ++first) {
    for (std::size_t second = first + 1; second < roc.statistics.size(); ++second) {
      add_pair(records, first, second, roc);
    }
  }
  return roc;
}

}  // namespace cwswarm

#include "tasks/localize/coverage.hpp"

#include "campaign/dataset_names.hpp"
#include "summary/distributions.hpp"
#include "summary/sample.hpp"

namespace cwswarm {

bool has_sky_maps(const Records& records, Statistic statistic) {
  return has_column(records, dataset::result(statistic, dataset::field::credible_level));
}

std::vector<Coverage> coverage_of(const Records& records, std::uint64_t case_index,
                                  Statistic statistic, std::span<const double> credibilities) {
  std::vector<Coverage> curve;
  for (const double credibility : credibilities) curve.push_back({.credibility = credibility});
  sample_of(records, case_index,
            dataset::result(statistic, dataset::field::credible_level))([&](double level) {
    for (Coverage& point : curve) point.holds_truth.add(level <= point.credibility);
  });
  constexpr double tail = (1 - report_confidence) / 2;
  for (Coverage& point : curve) {
    const std::uint64_t maps = point.holds_truth.total;
    const auto share_at = [&](double cumulative) {
      return Proportion{binomial_quantile(maps, point.credibility, cumulative), maps}.share();
    };
    point.expected = {share_at(tail), share_at(1 - tail)};
  }
  return curve;
}

}  // namespace cwswarm

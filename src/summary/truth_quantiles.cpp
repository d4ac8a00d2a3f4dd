#include "summary/truth_quantiles.hpp"

#include <algorithm>
#include <cmath>

#include "campaign/dataset_names.hpp"
#include "campaign/posterior_names.hpp"

namespace cwswarm {

double kolmogorov_tail(double distance, std::size_t count) {
  // The limiting series, with the correction of Stephens (1970) for a finite sample.
  const double root = std::sqrt(static_cast<double>(count));
  const double scaled = (root + 0.12 + 0.11 / root) * distance;
  if (scaled < 0.2) return 1;
  double sum = 0;
  for (int k = 1; k <= 40; ++k)
    sum += (k % 2 == 1 ? 2 : -2) * std::exp(-2 * k * k * scaled * scaled);
  return std::clamp(sum, 0.0, 1.0);
}

std::vector<QuantileSample> truth_quantiles(const Records& records, std::uint64_t case_index) {
  const std::string column = dataset::result(Statistic::bayes, dataset::field::quantiles);
  std::vector<QuantileSample> samples;
  if (!has_column(records, column)) return samples;
  for (const std::string& name : fixed_texts(records, dataset::quantile_names))
    samples.push_back({name});
  records.scan(case_index, {column}, [&](JobKey, std::span<const double> row) {
    for (std::size_t p = 0; p < std::min(row.size(), samples.size()); ++p) {
      if (!std::isnan(row[p])) samples[p].sorted.push_back(row[p]);
    }
  });
  std::erase_if(samples, [](const QuantileSample& one) { return one.sorted.empty(); });
  for (QuantileSample& sample : samples) {
    std::ranges::sort(sample.sorted);
    const auto count = static_cast<double>(sample.sorted.size());
    sample.distance = 0;
    for (std::size_t i = 0; i < sample.sorted.size(); ++i) {
      const double lead = sample.sorted[i] - static_cast<double>(i) / count;
      sample.distance = std::max({sample.distance, lead, 1 / count - lead});
    }
    sample.p_value = kolmogorov_tail(sample.distance, sample.sorted.size());
  }
  return samples;
}

}  // namespace cwswarm

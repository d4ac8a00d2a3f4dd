#include "summary/sample.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/sky.hpp"

namespace cwswarm {

Sample sample_of(const Records& records, std::uint64_t case_index, std::vector<std::string> columns,
                 std::function<double(std::span<const double>)> number) {
  return [&records, case_index, columns = std::move(columns),
          number = std::move(number)](const std::function<void(double)>& visit) {
    records.scan(case_index, columns, [&](JobKey, std::span<const double> row) {
      const double value = number(row);
      if (!std::isnan(value)) visit(value);
    });
  };
}

Sample sample_of(const Records& records, std::uint64_t case_index, const std::string& column) {
  return sample_of(records, case_index, {column},
                   [](std::span<const double> row) { return row[0]; });
}

Sample sample_of(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  return [values = std::move(values)](const std::function<void(double)>& visit) {
    for (const double value : values) visit(value);
  };
}

void Moments::add(double value) {
  if (std::isnan(value)) return;
  ++count_;
  const double step = value - mean_;
  mean_ += step / static_cast<double>(count_);
  squares_ += step * (value - mean_);
  min_ = std::fmin(min_, value);
  max_ = std::fmax(max_, value);
}

double Moments::scatter() const {
  return count_ > 1 ? std::sqrt(squares_ / static_cast<double>(count_ - 1)) : not_known;
}

Error error_of(const Moments& offsets) { return {offsets.mean(), offsets.scatter()}; }

void AngleError::add(double offset_rad) {
  if (std::isnan(offset_rad)) return;
  cosines_ += std::cos(offset_rad);
  sines_ += std::sin(offset_rad);
}

void AngleError::add_again(double offset_rad) {
  deviations_.add(wrap_signed(offset_rad - circular_mean()));
}

double AngleError::circular_mean() const { return std::atan2(sines_, cosines_); }

Error AngleError::error() const {
  return {deviations_.count() > 0 ? circular_mean() : not_known, deviations_.scatter()};
}

Moments moments_of(const Sample& sample) {
  Moments moments;
  sample([&](double value) { moments.add(value); });
  return moments;
}

Histogram histogram_of(const Sample& sample, Interval range, std::size_t bins) {
  Histogram histogram{.counts = std::vector<double>(bins)};
  const double width = (range.high - range.low) / static_cast<double>(bins);
  for (std::size_t edge = 0; edge <= bins; ++edge) {
    histogram.edges.push_back(range.low + width * static_cast<double>(edge));
  }
  sample([&](double value) {
    if (!(width > 0 && value >= range.low && value <= range.high)) return;
    ++histogram.counts[std::min(bins - 1, static_cast<std::size_t>((value - range.low) / width))];
  });
  return histogram;
}

}  // namespace cwswarm

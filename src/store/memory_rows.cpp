#include "store/memory_rows.hpp"

#include <algorithm>

#include "core/columns.hpp"

namespace cwswarm {

MemoryRows::MemoryRows(CampaignDescription description, Shard shard)
    : description_(std::move(description)),
      table_(description_, shard),
      width_(row_width(description_.columns)) {
  // Reserved at once, since growing needs twice the memory. Unfilled pages cost nothing.
  if (description_.kept_capacity == 0) values_.reserve(table_.size() * width_);
}

void MemoryRows::add(std::uint64_t row, JobKey key, std::span<const double> values) {
  values_.resize(std::max(values_.size(), (row + 1) * width_));
  std::copy(values.begin(), values.end(), values_.data() + row * width_);
  if (description_.kept_capacity > 0) {
    kept_keys_.push_back(key);
  } else {
    done_jobs_.add({row, row + 1});
  }
}

std::uint64_t MemoryRows::finished(std::uint64_t case_index) const {
  return done_jobs_.size_within(table_.jobs_of_case(case_index));
}

void MemoryRows::scan(std::uint64_t case_index, const std::vector<std::string>& columns,
                      const Visitor& visit) const {
  const std::vector<std::size_t> places = column_places(description_.columns, columns);
  std::vector<double> values(places.size());
  const auto visit_row = [&](std::uint64_t row, JobKey key) {
    for (std::size_t i = 0; i < places.size(); ++i) values[i] = values_[row * width_ + places[i]];
    visit(key, values);
  };
  if (description_.kept_capacity > 0) {
    for (std::size_t row = 0; row < kept_keys_.size(); ++row) visit_row(row, kept_keys_[row]);
    return;
  }
  for (const JobRange& jobs : done_jobs_.ranges(table_.jobs_of_case(case_index))) {
    for (std::uint64_t job = jobs.first; job < jobs.end; ++job) visit_row(job, table_.key(job));
  }
}

}  // namespace cwswarm

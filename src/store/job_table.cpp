#include "store/job_table.hpp"

#include <algorithm>
#include <stdexcept>

#include "cwswarm/errors.hpp"

namespace cwswarm {

JobTable::JobTable(const CampaignDescription& description, Shard shard)
    : shard_(shard), deal_size_(description.kept_capacity > 0 ? jobs_per_mark : 1) {
  if (description.kept_capacity > 0 && description.realizations_per_case.size() != 1) {
    throw std::logic_error("a campaign that keeps only some rows must have one case");
  }
  std::uint64_t total = 0;
  for (const std::uint64_t count : description.realizations_per_case) {
    if (count > INT64_MAX - total) {
      throw InputError("the campaign has more than 2^63 jobs; ask for fewer --realizations");
    }
    total += count;
    case_starts_.push_back(size() + dealt_below({case_starts_.size() - 1, count}));
  }
}

JobRange JobTable::jobs_of_case(std::uint64_t case_index) const {
  return {case_starts_.at(case_index), case_starts_.at(case_index + 1)};
}

JobKey JobTable::key(std::uint64_t job) const {
  const auto next_case = std::upper_bound(case_starts_.begin(), case_starts_.end(), job);
  const auto case_index = static_cast<std::uint64_t>(next_case - case_starts_.begin() - 1);
  const std::uint64_t place = job - case_starts_[case_index];
  const std::uint64_t deal = first_deal(case_index) + place / deal_size_ * shard_.count;
  return {case_index, deal * deal_size_ + place % deal_size_};
}

std::uint64_t JobTable::jobs_before(JobKey key) const {
  const JobRange jobs = jobs_of_case(key.case_index);
  return jobs.first + std::min(dealt_below(key), jobs.size());
}

// Each case starts with another shard, so that many small cases are spread evenly too.
std::uint64_t JobTable::first_deal(std::uint64_t case_index) const {
  return (shard_.index + shard_.count - case_index % shard_.count) % shard_.count;
}

std::uint64_t JobTable::dealt_below(JobKey key) const {
  const std::uint64_t first = first_deal(key.case_index);
  const std::uint64_t deal = key.realization / deal_size_;
  if (deal < first) return 0;
  const std::uint64_t rounds = (deal - first) / shard_.count;
  const bool is_ours = (deal - first) % shard_.count == 0;
  return rounds * deal_size_ + (is_ours ? key.realization % deal_size_ : deal_size_);
}

}  // namespace cwswarm

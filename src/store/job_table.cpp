#include "store/job_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "core/messages.hpp"

namespace cwswarm {

JobTable::JobTable(const CampaignDescription& description, Shard shard)
    : shard_(shard), batch_size_(description.kept_capacity > 0 ? jobs_per_mark : 1) {
  if (description.kept_capacity > 0 && description.realizations_per_case.size() != 1) {
    throw std::logic_error("a campaign that keeps only some rows must have one case");
  }
  std::uint64_t total = 0;
  for (const std::uint64_t count : description.realizations_per_case) {
    if (count > INT64_MAX - total) {
      throw InputError("the campaign has more than 2^63 jobs; ask for fewer `realizations`"_msg);
    }
    total += count;
    case_starts_.push_back(size() + case_jobs_before({case_starts_.size() - 1, count}));
  }
}

JobRange JobTable::jobs_of_case(std::uint64_t case_index) const {
  return {case_starts_.at(case_index), case_starts_.at(case_index + 1)};
}

JobKey JobTable::key(std::uint64_t job) const {
  const auto next_case = std::upper_bound(case_starts_.begin(), case_starts_.end(), job);
  const auto case_index = static_cast<std::uint64_t>(next_case - case_starts_.begin() - 1);
  const std::uint64_t place = job - case_starts_[case_index];
  const std::uint64_t batch = first_batch(case_index) + place / batch_size_ * shard_.count;
  return {case_index, batch * batch_size_ + place % batch_size_};
}

std::uint64_t JobTable::jobs_before(JobKey key) const {
  const JobRange jobs = jobs_of_case(key.case_index);
  return jobs.first + std::min(case_jobs_before(key), jobs.size());
}

JobSet JobTable::renumbered(const JobSet& jobs, const JobTable& before) const {
  JobSet same;
  for (std::size_t index = 0; index + 1 < case_starts_.size(); ++index) {
    const std::uint64_t shift = case_starts_[index] - before.case_starts_[index];
    for (const JobRange& part : jobs.ranges(before.jobs_of_case(index))) {
      same.add({part.first + shift, part.end + shift});
    }
  }
  return same;
}

std::string JobTable::describe(const JobSet& jobs) const {
  constexpr std::size_t most_ranges_named = 8;
  const bool has_cases = case_starts_.size() > 2;
  const auto job_text = [&](std::uint64_t job) {
    const JobKey named = key(job);
    return has_cases ? fmt::format("{} of case {}", named.realization, named.case_index)
                     : std::to_string(named.realization);
  };
  const std::vector<JobRange> ranges = jobs.ranges();
  std::string text = "realizations";
  for (std::size_t i = 0; i < std::min(ranges.size(), most_ranges_named); ++i) {
    text += (i > 0 ? ", " : " ") + job_text(ranges[i].first);
    if (ranges[i].size() > 1) text += " to " + job_text(ranges[i].end - 1);
  }
  if (ranges.size() <= most_ranges_named) return text;
  return fmt::format("{} and {} more gaps", text, ranges.size() - most_ranges_named);
}

// Each case starts at a different shard, so that many small cases are spread evenly too.
std::uint64_t JobTable::first_batch(std::uint64_t case_index) const {
  return (shard_.index + shard_.count - case_index % shard_.count) % shard_.count;
}

std::uint64_t JobTable::case_jobs_before(JobKey key) const {
  const std::uint64_t first = first_batch(key.case_index);
  const std::uint64_t batch = key.realization / batch_size_;
  if (batch < first) return 0;
  const std::uint64_t rounds = (batch - first) / shard_.count;
  const bool is_ours = (batch - first) % shard_.count == 0;
  return rounds * batch_size_ + (is_ours ? key.realization % batch_size_ : batch_size_);
}

}  // namespace cwswarm

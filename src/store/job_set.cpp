#include "store/job_set.hpp"

#include <algorithm>
#include <iterator>
#include <stdexcept>

namespace cwswarm {

void JobSet::add(JobRange range) {
  if (range.size() == 0) return;
  auto after = end_by_first_.upper_bound(range.first);
  const auto before = after == end_by_first_.begin() ? end_by_first_.end() : std::prev(after);
  const bool has_before = before != end_by_first_.end();
  const bool has_after = after != end_by_first_.end();
  if ((has_before && before->second > range.first) || (has_after && after->first < range.end)) {
    throw std::logic_error("a job was added to a set twice");
  }
  size_ += range.size();
  if (has_after && after->first == range.end) {
    range.end = after->second;
    after = end_by_first_.erase(after);
  }
  if (has_before && before->second == range.first) {
    before->second = range.end;
  } else {
    end_by_first_.emplace_hint(after, range.first, range.end);
  }
}

void JobSet::add(const JobSet& other) {
  for (const auto& [first, end] : other.end_by_first_) add({first, end});
}

JobSet JobSet::take(std::uint64_t count, std::size_t max_ranges) {
  JobSet taken;
  while (!empty() && taken.size() < count && taken.end_by_first_.size() < max_ranges) {
    const JobRange lowest = front();
    const std::uint64_t split = lowest.first + std::min(lowest.size(), count - taken.size());
    end_by_first_.erase(end_by_first_.begin());
    size_ -= lowest.size();
    add({split, lowest.end});
    taken.add({lowest.first, split});
  }
  return taken;
}

bool JobSet::contains(std::uint64_t job) const {
  const auto after = end_by_first_.upper_bound(job);
  return after != end_by_first_.begin() && job < std::prev(after)->second;
}

JobRange JobSet::front() const {
  return {end_by_first_.begin()->first, end_by_first_.begin()->second};
}

std::vector<JobRange> JobSet::ranges(JobRange window) const {
  std::vector<JobRange> parts;
  auto entry = end_by_first_.upper_bound(window.first);
  if (entry != end_by_first_.begin()) --entry;
  for (; entry != end_by_first_.end() && entry->first < window.end; ++entry) {
    const JobRange part{std::max(entry->first, window.first), std::min(entry->second, window.end)};
    if (part.first < part.end) parts.push_back(part);
  }
  return parts;
}

std::uint64_t JobSet::size_within(JobRange window) const {
  std::uint64_t count = 0;
  for (const JobRange& part : ranges(window)) count += part.size();
  return count;
}

JobSet JobSet::complement(std::uint64_t end) const {
  JobSet rest;
  std::uint64_t next = 0;
  for (const JobRange& part : ranges({0, end})) {
    rest.add({next, part.first});
    next = part.end;
  }
  rest.add({next, end});
  return rest;
}

}  // namespace cwswarm

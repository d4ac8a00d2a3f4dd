#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "core/stop.hpp"

namespace cwswarm {

/// The job numbers from `first` up to, and not including, `end`.
struct JobRange {
  std::uint64_t first = 0;
  std::uint64_t end = 0;

  [[nodiscard]] std::uint64_t size() const { return end - first; }
  bool operator==(const JobRange&) const = default;
};

/// A set of job numbers, whose memory grows with the number of gaps and not with its size.
class JobSet {
 public:
  /// The range must share no job with the set.
  void add(JobRange range);
  void add(const JobSet& other);

  /// Removes and returns the lowest jobs: at most `count`, in at most `max_ranges` ranges.
  JobSet take(std::uint64_t count, std::size_t max_ranges);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool contains(std::uint64_t job) const;

  /// The lowest range of a set that is not empty.
  [[nodiscard]] JobRange front() const;

  /// The parts of the set that lie in `window`, in order.
  [[nodiscard]] std::vector<JobRange> ranges(JobRange window = {0, UINT64_MAX}) const;
  [[nodiscard]] std::uint64_t size_within(JobRange window) const;

  /// The jobs below `end` that are not in the set.
  [[nodiscard]] JobSet complement(std::uint64_t end) const;

 private:
  std::map<std::uint64_t, std::uint64_t> end_by_first_;
  std::uint64_t size_ = 0;
};

/// Calls visit(block) for consecutive parts of `range`, each of at most `size`. May throw Stopped.
template <class Visit>
void for_each_block(JobRange range, std::uint64_t size, const Visit& visit) {
  for (std::uint64_t first = range.first; first < range.end; first += size) {
    if (first > range.first) heed_stop();
    visit(JobRange{first, std::min(first + size, range.end)});
  }
}

}  // namespace cwswarm

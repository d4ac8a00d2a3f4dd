#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "store/job_set.hpp"

namespace cwswarm {

/// Where only some rows are kept, this many consecutive realizations share one done mark.
inline constexpr std::uint64_t jobs_per_mark = 1000;

/// Numbers the jobs of one file, case by case. Batches of realizations go to the shards in turn, so
/// extending a campaign never moves a job to another shard. A batch is one realization, or
/// jobs_per_mark of them under --keep-above.
class JobTable {
 public:
  /// Throws InputError if the jobs cannot be counted in 63 bits.
  JobTable(const CampaignDescription& description, Shard shard);

  [[nodiscard]] std::uint64_t size() const { return case_starts_.back(); }
  [[nodiscard]] JobRange jobs_of_case(std::uint64_t case_index) const;
  [[nodiscard]] JobKey key(std::uint64_t job) const;

  /// How many of this file's jobs come before the key: its number, if the file has it.
  [[nodiscard]] std::uint64_t jobs_before(JobKey key) const;

  /// The same jobs, numbered as here. `before` is this table before the campaign was extended.
  [[nodiscard]] JobSet renumbered(const JobSet& jobs, const JobTable& before) const;

  /// "realizations 1, 4, 7 to 8 and 3 more gaps", with the cases if there are several.
  [[nodiscard]] std::string describe(const JobSet& jobs) const;

 private:
  [[nodiscard]] std::uint64_t first_batch(std::uint64_t case_index) const;
  [[nodiscard]] std::uint64_t case_jobs_before(JobKey key) const;

  Shard shard_;
  std::uint64_t batch_size_;
  std::vector<std::uint64_t> case_starts_{0};
};

}  // namespace cwswarm

#pragma once

#include <vector>

#include "core/records.hpp"
#include "store/job_table.hpp"
#include "store/row_sink.hpp"

namespace cwswarm {

/// The rows of a run that has no result file.
class MemoryRows final : public Records, public RowSink {
 public:
  MemoryRows(CampaignDescription description, Shard shard);

  void add(std::uint64_t row, JobKey key, std::span<const double> values) override;
  void commit() override {}
  void commit_counted(JobRange jobs) override { done_jobs_.add(jobs); }

  [[nodiscard]] const CampaignDescription& description() const override { return description_; }
  [[nodiscard]] std::uint64_t finished(std::uint64_t case_index) const override;
  void scan(std::uint64_t case_index, const std::vector<std::string>& columns,
            const Visitor& visit) const override;

 private:
  CampaignDescription description_;
  JobTable table_;
  std::size_t width_;
  JobSet done_jobs_;
  std::vector<double> values_;     ///< row after row
  std::vector<JobKey> kept_keys_;  ///< of each row, where only some are kept
};

}  // namespace cwswarm

#pragma once

#include <set>

#include "mpi/mpi_ranks.hpp"
#include "run/executor.hpp"

namespace cwswarm {

/// Each rank is one worker, and control.threads are OpenMP threads within its job.
class MpiExecutor final : public Executor {
 public:
  [[nodiscard]] int rank() const override { return ranks_.rank(); }
  [[nodiscard]] int size() const override { return ranks_.size(); }
  [[nodiscard]] std::size_t workers(const RunControl&) const override { return 1; }
  [[nodiscard]] int threads_per_job(const RunControl& control) const override;

  void together(const std::function<void()>& step) const override { ranks_.together(step); }
  void on_root(const std::function<void()>& step) const override { ranks_.on_root(step); }
  void broadcast(std::vector<double>& values) const override { ranks_.broadcast(values); }
  void broadcast(std::string& text) const override { ranks_.broadcast(text); }
  void require_same(const std::vector<Setting>& settings) const override;
  void require_same_campaign(const CampaignDescription& description) const override;
  void plan_transforms(const std::function<void()>& plan) const override;

  [[nodiscard]] std::vector<std::vector<double>> share_work(
      std::size_t count, const SharedWork& work, const RunControl& control,
      std::span<const double> costs) const override;
  [[nodiscard]] double memory_bytes() const override;
  [[nodiscard]] std::shared_ptr<void> begin(const RunControl& control) const override;
  void check(const CampaignDescription& description, const RunControl& control) const override;
  [[nodiscard]] RunOutcome run(const CampaignDescription& description, const CampaignFactory& make,
                               const RunControl& control) const override;

 private:
  Ranks ranks_;
  mutable bool has_begun_ = false;
  mutable std::set<std::string> arithmetics_;  ///< of all ranks
};

}  // namespace cwswarm

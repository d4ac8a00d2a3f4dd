#pragma once

#include "run/executor.hpp"

namespace cwswarm {

/// The executor of in_process(). The calling thread is worker 0, and the others last for one call.
class ThreadExecutor : public Executor {
 public:
  [[nodiscard]] int rank() const override { return 0; }
  [[nodiscard]] int size() const override { return 1; }
  [[nodiscard]] std::size_t workers(const RunControl& control) const override;
  [[nodiscard]] int threads_per_job(const RunControl&) const override { return 1; }

  void together(const std::function<void()>& step) const override { step(); }
  void on_root(const std::function<void()>& step) const override { step(); }
  void broadcast(std::vector<double>&) const override {}
  void broadcast(std::string&) const override {}
  void require_same(const std::vector<Setting>&) const override {}
  void require_same_campaign(const CampaignDescription&) const override {}
  void plan_transforms(const std::function<void()>& plan) const override { plan(); }

  [[nodiscard]] std::vector<std::vector<double>> share_work(
      std::size_t count, const SharedWork& work, const RunControl& control,
      std::span<const double> costs) const override;
  [[nodiscard]] double memory_bytes() const override;
  [[nodiscard]] std::shared_ptr<void> begin(const RunControl& control) const override;
  void check(const CampaignDescription& description, const RunControl& control) const override;
  [[nodiscard]] RunOutcome run(const CampaignDescription& description, const CampaignFactory& make,
                               const RunControl& control) const override;
};

/// The numbers of the items, the costliest first. With no costs they are in order.
std::vector<std::size_t> costliest_first(std::size_t count, std::span<const double> costs);

}  // namespace cwswarm

#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "core/jobs.hpp"

namespace cwswarm {

/// The finished rows of a campaign, wherever they are kept. Readers stream them, so their memory
/// need not grow with the number of jobs. Every scan sees the same rows, even during a run.
class Records {
 public:
  using Visitor = std::function<void(JobKey key, std::span<const double> values)>;

  virtual ~Records() = default;

  [[nodiscard]] virtual const CampaignDescription& description() const = 0;

  /// Finished jobs of one case, including those that were counted and not kept.
  [[nodiscard]] virtual std::uint64_t finished(std::uint64_t case_index) const = 0;

  /// Visits the stored rows of one case in job order, with the named columns side by side.
  virtual void scan(std::uint64_t case_index, const std::vector<std::string>& columns,
                    const Visitor& visit) const = 0;

  /// Warnings that name the damaged rows, which `finished` and `scan` leave out. Whoever uses the
  /// rows must pass them on.
  [[nodiscard]] virtual std::vector<std::string> damage() const { return {}; }
};

}  // namespace cwswarm

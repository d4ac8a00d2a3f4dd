#pragma once

#include "core/records.hpp"
#include "statistics/statistic.hpp"
#include "summary/proportion.hpp"

namespace cwswarm {

/// A rate under this is poor.
inline constexpr double good_convergence_rate = 0.95;

/// The two criteria of Zhu et al. (2016), section 3.1, over all of a campaign's stored rows. Each
/// counts only the jobs that it applies to.
struct Convergence {
  Proportion reaches_truth;  ///< the maximum is at least the value at the true parameters
  Proportion runs_agree;     ///< the independent runs agree within 0.1%
};

Convergence convergence_of(const Records& records, Statistic statistic);

}  // namespace cwswarm


#include "tasks/commands.hpp"

namespace cwswarm {

void plan_jobs(const RocSettings& task, const ModelSettings& model, Planning& planning) {
  const SourceRequest source = source_request(task.source, model, planning);
  std::vector<Case>& cases = planning.plan.study.cases;
  cases = {{.realizations = task.null.empty() ? *task.noise_sets : 0}};
  for (const Injection& one : checked_injections(source, planning))
    cases.push_back({one, *task.realizations});
  // No row depends on the calibration, so one that has grown since only renews the thresholds.
  planning.identify({{"null", task.null.empty() ? "none" : "a file"}});
  planning.identify(source_identity(source, planning.options));
}

}  // namespace cwswarm

#include "analysis/workspace.hpp"

#include "kernels/simd_target.hpp"
#include "likelihood/point_likelihood.hpp"

namespace cwswarm {

Searcher& Workspace::searcher(const SearcherSettings& settings) {
  constexpr std::size_t most_kept = 3;
  const std::string target = current_simd_target();
  for (KeptSearcher& kept : searchers_) {
    if (kept.settings == settings && kept.simd_target == target) return kept.searcher;
  }
  if (searchers_.size() == most_kept) searchers_.pop_back();
  searchers_.push_front({settings, target, Searcher(*data_, settings)});
  return searchers_.front().searcher;
}

PointLikelihood& Workspace::likelihood(const SignalModel& model) {
  std::shared_ptr<PointLikelihood>& kept = likelihoods_[&model];
  if (!kept) kept = std::make_shared<PointLikelihood>(model, *data_);
  return *kept;
}

void WorkspacePool::with_one(const ArraySpectrum& prepared,
                             const std::function<void(Workspace&)>& use) {
  std::unique_ptr<Workspace> workspace;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    workspace = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!workspace) workspace = std::make_unique<Workspace>(prepared);
  use(*workspace);  // one that was in use when something failed is not lent again
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(workspace));
}

}  // namespace cwswarm

#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "spectrum/spectrum.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {

class PointLikelihood;

/// What one thread needs to search the observed data. It keeps their transform, its searchers and
/// likelihoods from one call to the next; no result depends on that.
class Workspace {
 public:
  explicit Workspace(const ArraySpectrum& prepared) : data_(prepared.fork()) {}

  [[nodiscard]] Spectrum& data() { return *data_; }
  Searcher& searcher(const SearcherSettings& settings);
  PointLikelihood& likelihood(const SignalModel& model);

 private:
  struct KeptSearcher {
    SearcherSettings settings;
    std::string simd_target;
    Searcher searcher;
  };

  std::unique_ptr<ArraySpectrum> data_;
  std::list<KeptSearcher> searchers_;  ///< the newest first
  std::map<const SignalModel*, std::shared_ptr<PointLikelihood>> likelihoods_;
};

/// Lends each calling thread a workspace of its own.
class WorkspacePool {
 public:
  /// `prepared` must be the same in every call.
  void with_one(const ArraySpectrum& prepared, const std::function<void(Workspace&)>& use);

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<Workspace>> idle_;
};

}  // namespace cwswarm

#pragma once

#include "posterior/annealing.hpp"
#include "statistics/searcher.hpp"

namespace cwswarm {

/// Finds the peak of the likelihood of `settings.prior`'s model.
class PeakSearch {
 public:
  PeakSearch(Spectrum& array, const SearcherSettings& settings);
  LikelihoodPeak find(Spectrum& data, RandomKey key, BinRange bins);

 private:
  Statistic statistic_;
  Searcher searcher_;
};

/// The statistic `bayes`: one run of the sampler in each subband, and a larger one where it
/// matters.
class BayesSearch {
 public:
  BayesSearch(Spectrum& array, const SearcherSettings& settings);

  Candidate evaluate(Spectrum& data, BinRange bins, RandomStream& random);

  /// The share of the latest posterior that lies below each of a source's free_parameters, and then
  /// below each pulsar's distance. NaN for what is not known, and if the data were too loud.
  std::vector<double> quantiles_of(const Source& source, std::span<const double> distances_kpc,
                                   RandomStream& random);

 private:
  SearcherSettings settings_;
  BinaryPrior prior_;
  PeakSearch peak_search_;
  Likelihood likelihood_;
  std::vector<SubbandRuns> subbands_;
  std::vector<Workload> workloads_;
  bool is_resolved_ = false;
};

}  // namespace cwswarm

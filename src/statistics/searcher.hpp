#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <span>
#include <typeindex>
#include <vector>

#include "core/random.hpp"
#include "model/source.hpp"
#include "search/bin_bounds.hpp"
#include "search/searcher_settings.hpp"
#include "spectrum/spectrum.hpp"
#include "statistics/refitted_search.hpp"

namespace cwswarm {

/// What a statistic's maximiser is given: one of the independent runs on one data set.
struct SearchRun {
  using Optimisers = std::map<std::type_index, std::shared_ptr<void>>;

  Spectrum& data;
  Spectrum& array;  ///< `data`, or the same pulsars under weights that never change
  BinRange bins;
  BinBounds* bounds;  ///< the statistic's upper bound in these bins; null if it has none
  const SearcherSettings& settings;
  std::size_t number;
  RandomStream random;
  Optimisers& optimisers;

  /// Made from the array and the settings when first asked for, and kept for later searches.
  template <class Optimiser>
  Optimiser& optimiser() {
    std::shared_ptr<void>& kept = optimisers[typeid(Optimiser)];
    if (!kept) kept = std::make_shared<Optimiser>(array, settings);
    return *static_cast<Optimiser*>(kept.get());
  }
};

/// Maximises statistics for one array. The first search costs milliseconds more, so reuse it for
/// all data sets with the same pulsars and metrics. A result depends only on the call's arguments.
/// Where the spectrum's noise is fitted, it is fitted again beside each candidate.
class Searcher {
 public:
  Searcher(Spectrum& /*array*/, const SearcherSettings& settings) : settings_(settings) {}

  /// Throws InputError as check_searchable does.
  Candidate maximise(Statistic statistic, Spectrum& spectrum, RandomKey key);

  /// Over some bins only. A few bins cost no transform of the whole band.
  Candidate maximise(Statistic statistic, Spectrum& spectrum, RandomKey key, BinRange bins);

  /// The same for data that have no fixed weights. `array` has typical ones.
  Candidate maximise(Statistic statistic, NoiseRefit& refit, Spectrum& array, RandomKey key,
                     BinRange bins);

  /// The data that were last searched, under the noise that was fitted beside their candidate.
  Spectrum& as_searched(Spectrum& spectrum) const;

  /// What that search added to the statistic under this noise; see RefittedMaximum.
  [[nodiscard]] double correction() const { return last_ ? last_->correction : 0; }

  /// After the statistic `bayes`: see BayesSearch::quantiles_of.
  std::vector<double> quantiles_of(const Source& source, std::span<const double> distances_kpc,
                                   RandomKey key);

 private:
  Candidate under_fixed_noise(Statistic statistic, Spectrum& spectrum, Spectrum& array,
                              RandomKey key, BinRange bins, SearchRun::Optimisers& optimisers);
  RefittedMaximum refitted_bayes_factor(Statistic statistic, NoiseRefit& refit, Spectrum& array,
                                        RandomKey key, BinRange bins);

  SearcherSettings settings_;
  BinBounds bounds_;
  SearchRun::Optimisers optimisers_;
  std::optional<RefittedMaximum> last_;      ///< empty after a search under fixed noise
  std::unique_ptr<Searcher> peak_searcher_;  ///< for a Bayes factor under fitted noise
};

/// Throws InputError if the optimiser cannot maximise the statistic, or if the array has too few
/// pulsars for it.
void check_searchable(Statistic statistic, const SearcherSettings& settings, std::size_t pulsars);

/// False only if the statistic has an upper bound, and that rules out the level in every bin.
bool may_exceed(Statistic statistic, Spectrum& spectrum, double level);

/// The statistic at a source's true parameters, in the bin nearest its frequency.
double value_at_truth(Statistic statistic, Spectrum& spectrum, const Source& source,
                      std::span<const double> phases_rad);

/// The statistic maximised over everything but the sky position, at the frequency of a candidate,
/// at each position. Empty for a statistic that has no such profile.
std::vector<double> sky_profile(Statistic statistic, Spectrum& spectrum, const Candidate& found,
                                const SearcherSettings& settings,
                                std::span<const SkyPosition> positions);

inline std::vector<double> sky_profile(Statistic statistic, Spectrum& spectrum, std::size_t bin,
                                       std::span<const SkyPosition> positions) {
  return sky_profile(statistic, spectrum, {.bin = bin}, {}, positions);
}

}  // namespace cwswarm

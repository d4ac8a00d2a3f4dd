#pragma once

#include <functional>

#include "spectrum/noise_refit.hpp"
#include "statistics/statistic.hpp"

namespace cwswarm {

/// A statistic's maximum with the noise averaged out.
struct RefittedMaximum {
  Candidate candidate;
  NoiseEstimate noise;  ///< fitted beside it; its parameters were found under this noise

  /// Its value, less the statistic under that noise. It is the price of needing that noise.
  double correction = 0;
};

/// Maximises a statistic over some bins of the data under one noise.
using SearchUnder = std::function<Candidate(const NoiseEstimate&, BinRange)>;

/// With d the data, h the candidate's signal and x the noise that fits d - h, the value is
///
///     the statistic under x + 2 ln [E(d - h) / E(d)] - 2 ln [L(d - h | x) / L(d | x)],
///
/// where L is the likelihood and E its mean over the priors of the noise. It is found for the
/// highest peak under the noise that fits d, and for the peaks that this noise may have absorbed.
RefittedMaximum maximise_with_refits(Statistic statistic, NoiseRefit& refit, BinRange bins,
                                     const SearchUnder& search);

/// Whether the noise that fits the data without a source lowers a candidate noticeably.
bool is_absorbed(const Candidate& found, NoiseRefit& refit);

}  // namespace cwswarm

#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "model/binary_prior.hpp"
#include "spectrum/spectrum.hpp"
#include "statistics/statistic.hpp"

namespace cwswarm {

/// Importance sampling of a statistic's maximum in noise.
///
/// The band is cut into narrow cells. Most realizations are tilted in one cell, so that
/// the statistic is high there, and count only if the maximum lies in that cell or beside it. The
/// rest are plain noise, and always count. A realization's weight is the density of noise over the
/// summed densities of all the ways in which it could have come about and counted. So the mean over
/// all realizations of the weights above a level is an unbiased estimate of that level's
/// false-alarm probability.
class TiltedNoise {
 public:
  /// Searches the data, and returns the bin of the maximum.
  using Search = std::function<std::size_t()>;

  /// `data` must outlive it.
  TiltedNoise(ArraySpectrum& data, std::optional<SkyPosition> target);
  ~TiltedNoise();
  TiltedNoise(const TiltedNoise&) = delete;
  TiltedNoise& operator=(const TiltedNoise&) = delete;

  /// Gives the data one realization and has it searched. Returns the log of its weight, which is
  /// minus infinity if it does not count.
  double run(Statistic statistic, RandomKey key, const Search& search);

 private:
  class Cells;
  std::unique_ptr<Cells> cells_;
};

/// Throws InputError unless the prior of a Bayes factor holds sources that the array can just
/// detect. A fainter prior sums the noise of the whole band, which no tilt of one cell raises.
void check_tilts_suit(const BinaryPrior& prior, Spectrum& array);

}  // namespace cwswarm

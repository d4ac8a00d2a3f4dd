#include "rare_events/band_cells.hpp"

#include <cmath>

#include "core/stop.hpp"

namespace cwswarm {
namespace {

/// From each bin to the next: the root of 1 - the squared correlation of a pulsar's noise. Beside a
/// frequency that the noise model or the timing model absorbs, it is much larger than elsewhere.
std::vector<double> step_lengths(ArraySpectrum& data) {
  constexpr std::size_t least_samples = 200;
  const std::size_t pulsars = data.pulsars().size();
  const std::size_t realizations = least_samples / pulsars + 1;
  std::vector<double> lengths(data.grid().count);
  std::vector<Projection> slice(pulsars);
  std::vector<double> powers(pulsars);
  for (std::uint64_t n = 0; n < realizations; ++n) {
    heed_stop();
    data.set_noise({.case_index = 1, .realization = n});
    for (std::size_t bin = 0; bin < lengths.size(); ++bin) {
      data.swept_slice(bin, 1, slice);
      for (std::size_t j = 0; j < pulsars; ++j) {
        const double change = std::norm(slice[j].whitened) - powers[j];
        powers[j] += change;
        lengths[bin] += change * change;
      }
    }
  }
  // A power has the variance 4.
  for (double& length : lengths)
    length = std::sqrt(length / static_cast<double>(8 * realizations * pulsars));
  return lengths;
}

}  // namespace

std::vector<BinRange> band_cells(ArraySpectrum& data) {
  constexpr double longest = 0.33;
  std::vector<BinRange> cells{{0, 1}};
  if (data.grid().count == 1) return cells;
  const std::vector<double> steps = step_lengths(data);
  double length = 0;
  for (std::size_t bin = 1; bin < steps.size(); ++bin) {
    length += steps[bin];
    if (length > longest) {
      cells.push_back({bin, 0});
      length = 0;
    }
    ++cells.back().count;
  }
  return cells;
}

}  // namespace cwswarm

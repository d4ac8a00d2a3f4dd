#include "spectrum/frequency_grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/messages.hpp"

namespace cwswarm {

std::size_t FrequencyGrid::nearest_bin(double frequency) const {
  const double bin = std::round(frequency / step_hz) - static_cast<double>(first_multiple);
  return static_cast<std::size_t>(std::clamp(bin, 0.0, static_cast<double>(count - 1)));
}

std::size_t FrequencyGrid::coarse_stride() const {
  std::size_t stride = std::max<std::size_t>(1, oversample / 4);
  while (oversample % stride != 0) --stride;
  return stride;
}

FrequencyGrid band_grid(double span_s, std::size_t oversample, double fmin_hz, double fmax_hz) {
  const double step_hz = 1 / (static_cast<double>(oversample) * span_s);
  constexpr double slack = 1e-6;  // of a bin: an end on a grid point stays in despite rounding
  const double first = std::max(1.0, std::ceil(fmin_hz / step_hz - slack));
  const double last = std::floor(fmax_hz / step_hz + slack);
  if (!(first <= last)) {
    throw InputError(
        fmt::format("the band from `fmin {:g}` Hz to `fmax {:g}` Hz is empty; it must hold a "
                    "multiple of the grid step, {:g} Hz"_msg,
                    fmin_hz, fmax_hz, step_hz));
  }
  constexpr double most_bins = 1e8;
  if (last > most_bins) {
    throw InputError(
        fmt::format("`fmax {:g}` Hz with `oversample {}` needs {:g} frequency bins; at most {:g} "
                    "are allowed"_msg,
                    fmax_hz, oversample, last, most_bins));
  }
  return {.step_hz = step_hz,
          .first_multiple = static_cast<std::size_t>(first),
          .count = static_cast<std::size_t>(last - first) + 1,
          .oversample = oversample};
}

FrequencyGrid single_frequency_grid(double frequency_hz) {
  return {.step_hz = frequency_hz, .first_multiple = 1, .count = 1};
}

}  // namespace cwswarm

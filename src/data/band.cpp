#include <fmt/format.h>

#include "cwswarm/errors.hpp"
#include "data/array_model.hpp"
#include "spectrum/dft_spectrum.hpp"

namespace cwswarm {

FrequencyGrid chosen_grid(const ModelSettings& settings, ArrayModel& model) {
  constexpr double uneven_fmax_hz = 400e-9;
  const std::optional<EvenSampling>& even = model.data.content().sampling;
  const std::optional<double>& single_hz = settings.target_frequency_hz;
  const double fmin_hz = settings.fmin_hz.value_or(1 / model.array.span_s);
  const double fmax_hz = settings.fmax_hz.value_or(even ? default_fmax_hz(*even) : uneven_fmax_hz);
  const double highest_hz = single_hz.value_or(fmax_hz);
  if (even && highest_hz > 0.5 / even->cadence_s) {
    throw InputError(fmt::format(
        "{} is {:g} nHz, above the sampling's Nyquist frequency of {:g} nHz",
        single_hz ? "--target-frequency" : "--fmax", highest_hz * 1e9, 0.5e9 / even->cadence_s));
  }
  const FrequencyGrid grid =
      single_hz ? single_frequency_grid(*single_hz)
                : band_grid(model.array.span_s, *settings.oversample, fmin_hz, fmax_hz);
  const double margin_hz = 0.99 / model.array.span_s;
  if (model.transform == Transform::dft &&
      (grid.frequency_hz(0) < margin_hz ||
       grid.frequency_hz(grid.count - 1) > 0.5 / even->cadence_s - margin_hz / 2)) {
    model.warnings.emplace_back(
        "within 1 / span of zero or of Nyquist the DFT's statistics are not chi-square; "
        "--transform likelihood is exact there");
  }
  return grid;
}

}  // namespace cwswarm

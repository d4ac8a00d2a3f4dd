#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/digest.hpp"
#include "core/messages.hpp"
#include "spectrum/dft_spectrum.hpp"
#include "tasks/running/run.hpp"

namespace cwswarm {
namespace {

Pulsar pulsar_alone(const PulsarData& given, const SourceSettings& source) {
  if (!(std::abs(given.ra_rad) <= two_pi && std::abs(given.dec_rad) <= pi / 2)) {
    throw InputError(
        fmt::format("the pulsar has ra_rad {:g} and dec_rad {:g}; both must be in radians",
                    given.ra_rad, given.dec_rad));
  }
  if (const std::optional<double> kpc = given.distance_kpc;
      kpc && !(*kpc > 0 && std::isfinite(*kpc))) {
    throw InputError(fmt::format("the pulsar's distance_kpc is {:g}; it must be above 0", *kpc));
  }
  if (!given.distance_kpc && !source.random_phases && !source.random_distances) {
    throw InputError(
        "the pulsar has no distance_kpc for the phase of its term; give one, or "
        "`random-phases`"_msg);
  }
  return {.name = given.name,
          .position = {given.ra_rad, given.dec_rad},
          .distance_kpc = given.distance_kpc,
          .rms_s = 1,
          .distance_error_kpc = given.distance_error_kpc,
          .distance_from_parallax = given.distance_from_parallax};
}

/// From time 0 to `last_s`, and dense enough to hold the frequency.
EvenSampling sampling_up_to(double last_s, double frequency_hz) {
  constexpr double most_cycles = 1e6;
  const double span_s = std::max(last_s, 1.0);
  if (span_s * frequency_hz > most_cycles) {
    throw InputError(fmt::format(
        "times_s reaches {:g}, which is {:.3g} cycles of `frequency`; at most {:g} are allowed"_msg,
        last_s, span_s * frequency_hz, most_cycles));
  }
  const double steps = std::ceil(4 * span_s * frequency_hz) + 8;
  return {.epochs = static_cast<std::size_t>(steps) + 1, .cadence_s = span_s / steps};
}

Injection as_drawn(Injection injection, const InjectedSignal& drawn) {
  injection.ra_rad = drawn.source.position.ra_rad;
  injection.dec_rad = drawn.source.position.dec_rad;
  injection.cos_inclination = drawn.source.cos_inclination;
  injection.psi_rad = drawn.source.psi_rad;
  injection.phi0_rad = drawn.source.phi0_rad;
  injection.periastron_rad = drawn.orbit.periastron_rad;
  injection.mean_anomaly_rad = drawn.orbit.mean_anomaly_rad;
  return injection;
}

Count number_of(const PulsarData& pulsar) {
  Digest digest;
  digest.add(pulsar.name);
  digest.add(pulsar.ra_rad);
  digest.add(pulsar.dec_rad);
  return digest.value();
}

}  // namespace

std::vector<double> waveform_s(const SourceSettings& source, const PulsarData& pulsar,
                               const std::vector<double>& times_s, Count seed) {
  SourceSettings checked = source;
  validate({source_options(checked, {.left_out = {"snr"}})});
  if (source.h0.empty() && source.chirp_mass_msun.empty()) {
    throw InputError("the source needs a strength: give `h0`, or `chirp-mass` with `distance`"_msg);
  }
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    if (std::isfinite(times_s[i])) continue;
    throw InputError(fmt::format("times_s[{}] is {}; it must be finite", i, times_s[i]));
  }
  if (times_s.empty()) return {};
  std::vector<std::size_t> order(times_s.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return times_s[i]; });
  std::vector<double> rising_s(order.size());
  std::ranges::transform(order, rising_s.begin(), [&](std::size_t i) { return times_s[i]; });

  if (source.eccentricity && rising_s.front() < 0) {
    throw InputError(
        fmt::format("times_s starts at {:g}; an orbit with an `eccentricity` is followed only from "
                    "time 0 on"_msg,
                    rising_s.front()));
  }

  const std::vector<Pulsar> pulsars{pulsar_alone(pulsar, source)};
  const std::vector<Injection> sources = injections_of({source});
  const FrequencyGrid grid = single_frequency_grid(sources.front().frequency_hz.value());
  const EvenSampling sampling = sampling_up_to(rising_s.back(), grid.frequency_hz(0));
  Remarks unused;
  check_sources(sources, {pulsars, grid, rising_s.back()}, unused);
  const auto array = make_dft_spectrum(pulsars, sampling, grid);
  // The seed alone draws the source, which is then the same for every pulsar. Phases must not be.
  const Injection fixed =
      as_drawn(sources.front(), draw_signal(sources.front(), *array, {.seed = seed}));
  const InjectedSignal drawn =
      draw_signal(fixed, *array, {.seed = seed, .realization = number_of(pulsar)});

  const std::vector<double> values_s = drawn.signals.front().residuals_s(rising_s);
  std::vector<double> residuals_s(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) residuals_s[order[i]] = values_s[i];
  return residuals_s;
}

}  // namespace cwswarm

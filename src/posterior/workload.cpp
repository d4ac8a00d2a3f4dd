#include "posterior/workload.hpp"

#include <algorithm>

#include "posterior/tuning.hpp"

namespace cwswarm {
namespace {

using tuning::posterior::power_margin;

/// Above this, a small run may miss the peak.
constexpr double narrow_peak_power = 40;

}  // namespace

Workload pilot_workload(LogRange band_hz, const LikelihoodPeak& peak) {
  return {.band_hz = band_hz,
          .centre = peak.source.position,
          .power = std::max(peak.value, power_margin),
          .samples = tuning::posterior::pilot_samples,
          .moves = tuning::posterior::pilot_moves};
}

std::vector<Workload> main_workloads(std::span<const SubbandRuns> pilots, const BinaryPrior& prior,
                                     const LikelihoodPeak& peak, double size, double weight) {
  namespace tuned = tuning::posterior;
  const double log_total = bayes_factor(pilots).log;
  // The first runs are less certain for a louder source.
  const double doubt = std::max(1.0, peak.value / 200);
  const double near_hz = 1 / (prior.span_s * std::sqrt(std::max(peak.value, 1.0)));
  std::vector<Workload> workloads;
  for (const SubbandRuns& subband : pilots) {
    const SamplerRun& pilot = subband.runs.front();
    Workload& work = workloads.emplace_back(pilot_workload(subband.band_hz, peak));
    work.share =
        std::pow(subband.prior_share * std::exp(pilot.log_bayes_factor - log_total), 1 / doubt);
    const LogRange near{subband.band_hz.low - near_hz, subband.band_hz.high + near_hz};
    if (peak.value > narrow_peak_power && near.holds(peak.source.frequency_hz)) {
      work.share = 1;
    } else {
      work.power = std::max(0.0, pilot.highest_value) + power_margin;
    }
    if (!(work.share >= 0)) work.share = 0;
    const double need = std::sqrt(work.share);
    const bool counts = work.share > tuned::negligible_share;
    const double samples =
        counts ? std::max(tuned::fewest_samples, weight * need * tuned::most_samples)
               : tuned::negligible_samples;
    work.samples = static_cast<std::size_t>(std::max(tuned::negligible_samples, size * samples));
    const double peaks = std::clamp(std::sqrt(tuned::many_peaks_power / work.power), 1.0, 2.0);
    if (counts) work.moves = std::lerp(tuned::fewest_moves, peaks * tuned::most_moves, work.share);
  }
  return workloads;
}

std::size_t background_steps(double spread) {
  namespace tuned = tuning::posterior;
  if (!(spread > tuned::reweighted_spread)) return 1;
  return static_cast<std::size_t>(std::ceil(spread / tuned::spread_per_step));
}

std::vector<Workload> correlated_workloads(std::span<const SubbandRuns> pilots,
                                           const BinaryPrior& prior, const LikelihoodPeak& peak,
                                           double size, double weight) {
  namespace tuned = tuning::posterior;
  std::vector<Workload> workloads = main_workloads(pilots, prior, peak, size, weight);
  const std::vector<Workload> independent =
      main_workloads(for_independent_pulsars(pilots), prior, peak, size, weight);
  for (std::size_t s = 0; s < workloads.size(); ++s) {
    Workload& work = workloads[s];
    if (independent[s].share > work.share) work = independent[s];
    if (work.share > tuned::negligible_share)
      work.background_steps = background_steps(pilots[s].runs.front().background_spread);
  }
  return workloads;
}

}  // namespace cwswarm

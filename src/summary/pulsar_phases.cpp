#include <cmath>

#include "campaign/dataset_names.hpp"
#include "model/waveform.hpp"
#include "summary/localisation.hpp"

namespace cwswarm {
namespace {

struct PhaseTally {
  Moments true_phase;
  AngleError phase;
  AngleError rest_phase;
  Moments distance;
  Moments rest_distance;
};

double phase_offset_rad(const Recovery& fit, std::size_t pulsar) {
  return wrap_signed(fit.phases_rad[pulsar] - fit.true_phases_rad[pulsar]);
}

/// The reduced distance for each radian of phase. NaN if the source varies, and for a source on
/// the pulsar, whose phase does not depend on the distance.
double kpc_per_rad(const Recoveries& fits, const Pulsar& pulsar) {
  const double scale = reduced_distance_kpc(
      1, fixed_number(fits.records, dataset::case_frequency, fits.case_index),
      separation_rad(case_position(fits.records, fits.case_index), pulsar.position));
  return std::isfinite(scale) ? scale : not_known;
}

}  // namespace

double reduced_distance_kpc(const Recovery& fit, std::size_t pulsar, SkyPosition pulsar_position) {
  const double distance_kpc =
      reduced_distance_kpc(fit.true_phases_rad[pulsar] + phase_offset_rad(fit, pulsar),
                           fit.frequency_hz, separation_rad(fit.position, pulsar_position));
  return std::isfinite(distance_kpc) ? distance_kpc : not_known;
}

std::vector<PulsarPhaseSummary> summarise_phases(Recoveries fits) {
  if (!info(fits.statistic).has_phases) return {};
  fits.with_phases = true;
  const std::vector<Pulsar> pulsars = pulsars_in(fits.records);
  std::vector<double> scales(pulsars.size());
  for (std::size_t j = 0; j < pulsars.size(); ++j) scales[j] = kpc_per_rad(fits, pulsars[j]);

  std::vector<PhaseTally> tallies(pulsars.size());
  fits.scan([&](const Recovery& fit) {
    const bool near = !fit.is_far_outlier();
    for (std::size_t j = 0; j < fit.phases_rad.size(); ++j) {
      PhaseTally& tally = tallies.at(j);
      const double distance_offset_kpc =
          reduced_distance_kpc(fit, j, pulsars[j].position) - scales[j] * fit.true_phases_rad[j];
      tally.true_phase.add(fit.true_phases_rad[j]);
      tally.phase.add(phase_offset_rad(fit, j));
      tally.distance.add(distance_offset_kpc);
      if (near) tally.rest_phase.add(phase_offset_rad(fit, j));
      if (near) tally.rest_distance.add(distance_offset_kpc);
    }
  });
  fits.scan([&](const Recovery& fit) {
    const bool near = !fit.is_far_outlier();
    for (std::size_t j = 0; j < fit.phases_rad.size(); ++j) {
      tallies[j].phase.add_again(phase_offset_rad(fit, j));
      if (near) tallies[j].rest_phase.add_again(phase_offset_rad(fit, j));
    }
  });

  std::vector<PulsarPhaseSummary> summaries(pulsars.size());
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    const PhaseTally& tally = tallies[j];
    summaries[j] = {.true_phase_rad = tally.true_phase.constant(),
                    .phase = tally.phase.error(),
                    .rest_phase = tally.rest_phase.error(),
                    .true_reduced_distance_kpc = scales[j] * tally.true_phase.constant(),
                    .reduced_distance = error_of(tally.distance),
                    .rest_reduced_distance = error_of(tally.rest_distance),
                    .needed_distance_range_kpc = scales[j] * two_pi};
  }
  return summaries;
}

}  // namespace cwswarm

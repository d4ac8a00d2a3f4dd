#pragma once

#include <array>
#include <vector>

#include "summary/recovery.hpp"

// How well one source is found in many noise realizations: Zhu et al. (2016), section 4.1.
namespace cwswarm {

/// In radians.
struct PositionErrors {
  /// Without a factor cos(Dec), as in the paper. not_known for a source within a degree of a pole.
  Error ra;
  Error dec;

  Error east;
  Error north;

  /// From the truth to the mean direction of the estimates.
  double bias_rad = not_known;
  Vector3 mean_direction;  ///< as Recovery::direction_from_truth
};

struct PositionSummary {
  PositionErrors all;
  PositionErrors rest;  ///< without the far outliers
  Proportion far_outliers;
  double median_offset_rad = not_known;
  double offset_90_rad = not_known;
};

PositionSummary summarise_position(const Recoveries& fits);

/// The estimates' spread, whatever their bias. Both areas are those of ellipses about the main
/// cluster's mean direction and with its shape, in an equal-area projection. The main cluster is
/// the estimates without the far outliers, or all of them if those are the majority.
struct SkyArea {
  int sigma = 0;
  double probability = 0;

  /// Holds this share of all the estimates. not_known if less than one would lie outside.
  double area_sr = not_known;

  /// Would hold this share of a Gaussian with the main cluster's covariance.
  double gaussian_area_sr = not_known;
};

std::array<SkyArea, 3> sky_areas(const Recoveries& fits, const PositionSummary& position);

struct FrequencySummary {
  Error all;
  Error rest;
  Proportion other_peaks;  ///< more than 1 / span from the truth
};

FrequencySummary summarise_frequency(const Recoveries& fits);

/// True values are not_known where they differ from job to job.
struct PulsarPhaseSummary {
  double true_phase_rad = not_known;
  Error phase;
  Error rest_phase;  ///< without the far outliers in position

  /// Eq. 26, for a source at a fixed position and frequency only.
  double true_reduced_distance_kpc = not_known;
  Error reduced_distance;
  Error rest_reduced_distance;

  /// The reduced distance helps only if the distance is known to a range shorter than this, over
  /// which the phase turns once.
  double needed_distance_range_kpc = not_known;
};

/// One for each pulsar; none for a statistic without phases.
std::vector<PulsarPhaseSummary> summarise_phases(Recoveries fits);

/// Eq. 26 from a fit with phases. The phase is taken on the turn nearest the true one.
double reduced_distance_kpc(const Recovery& fit, std::size_t pulsar, SkyPosition pulsar_position);

}  // namespace cwswarm

#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "cwswarm/source.hpp"

namespace cwswarm {

/// Stands for a number that is unknown or does not apply. It becomes null in JSON.
inline constexpr double not_known = std::numeric_limits<double>::quiet_NaN();

/// The maximum of a statistic. Fields that the statistic lacks are NaN or empty.
struct Candidate {
  double value = 0;                ///< the plain double-precision statistic at the parameters below
  std::size_t bin = 0;             ///< counted from the lowest searched frequency
  Source source;                   ///< frequency, position, and the estimates of h0 and the angles
  std::vector<double> phases_rad;  ///< of each pulsar's term

  /// False for a fit at practically infinite amplitude with every phase near zero. Such a fit says
  /// nothing about h0: tell the user so, and print no strain.
  bool h0_is_constrained = false;

  /// Each pulsar's part of the value. They add up to it.
  std::vector<double> pulsar_shares;

  /// What the fit leaves of the power at this frequency, and its degrees of freedom at fixed
  /// position and phases. For `full` and `earth` only.
  double null_chi_square = not_known;
  std::size_t null_degrees_of_freedom = 0;

  double worst_run_value = 0;  ///< the lowest of the independent runs' maxima

  // Of a statistic that fits the chirp mass, which is the redshifted one.
  double steady_value = not_known;  ///< its maximum at zero mass

  /// The masses at which its maximum has fallen by 3.84, for a 95% interval; in observed data only.
  /// The lower is 0 where the data only bound the mass, and the upper is NaN where they do not.
  double chirp_mass_low_msun = not_known;
  double chirp_mass_high_msun = not_known;

  // Known only where the source was injected; the last three only with a sky map.
  double value_at_truth = not_known;
  double credible_level = not_known;
  double area_50_deg2 = not_known;
  double area_90_deg2 = not_known;

  /// Of a Bayes factor of an injected source: the share of the posterior below each true parameter.
  std::vector<double> truth_quantiles;
};

}  // namespace cwswarm

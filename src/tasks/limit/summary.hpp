#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/records.hpp"
#include "core/sky.hpp"
#include "summary/noise.hpp"

// From the ladders of a `limit` campaign to upper limits and sensitivities.
namespace cwswarm {

/// The share of noise sets below which an observed value counts as a low fluctuation: one
/// standard deviation down. A limit is never set from a lower value than that.
inline constexpr double low_fluctuation_share = 0.16;

/// One frequency, or one position of a map.
struct LimitPoint {
  double frequency_hz = 0;
  SkyPosition position;  ///< NaN for an average over the sky
  std::uint64_t realizations = 0;

  double h0 = not_known;
  Interval h0_interval{not_known, not_known};  ///< Monte Carlo, at report_confidence

  /// At which a binary of the curve's chirp mass has that h0; not_known if it would merge within
  /// the span.
  double distance_mpc = not_known;

  // Of an upper limit only.
  double observed_value = not_known;
  Proportion noise_above_observed;  ///< at this one frequency, with no trials factor
  double expected_h0 = not_known;   ///< the limit that the median noise would give
  bool floored = false;             ///< the data fluctuate low, and h0 is from the floor
  double unfloored_h0 = not_known;  ///< 0 where the data would rule out even no source
};

struct LimitCurve {
  bool is_upper_limit = false;  ///< otherwise a sensitivity
  bool is_map = false;          ///< one frequency, many positions
  double probability = 0;       ///< the confidence, or the probability of detection
  double chirp_mass_msun = 0;
  Threshold threshold;  ///< of a sensitivity
  std::vector<LimitPoint> points;
};

LimitCurve limit_curve(const Records& records, Statistic statistic);

/// The ranges of h0 in which one job's statistic is at most `level`, from its values at rising
/// strains (three or more, the first 0; NaN for any at the top that were not tried). The last range
/// may end at infinity.
std::vector<Interval> missed_strains(std::span<const double> ladder_h0,
                                     std::span<const double> values, double level);

}  // namespace cwswarm

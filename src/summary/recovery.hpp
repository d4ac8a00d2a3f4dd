#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "core/constants.hpp"
#include "core/records.hpp"
#include "core/sky.hpp"
#include "statistics/statistic.hpp"
#include "summary/sample.hpp"

namespace cwswarm {

/// An estimate further than this from the truth is a far outlier.
inline constexpr double far_outlier_rad = 45 * degree_rad;

/// An injection and one statistic's estimate of it. The position is NaN for a statistic that has
/// none, and the phases are empty unless they were asked for.
struct Recovery {
  SkyPosition true_position;
  double true_frequency_hz = 0;
  std::span<const double> true_phases_rad;
  SkyPosition position;
  double frequency_hz = 0;
  std::span<const double> phases_rad;

  /// Estimate minus truth, with no factor cos(Dec), in [-pi, pi].
  [[nodiscard]] double ra_offset_rad() const;
  [[nodiscard]] double dec_offset_rad() const;
  [[nodiscard]] double frequency_offset_hz() const;
  [[nodiscard]] double offset_rad() const;
  [[nodiscard]] bool is_far_outlier() const { return offset_rad() > far_outlier_rad; }

  /// The estimate's direction, with x to the truth's east, y to its north and z along it.
  [[nodiscard]] Vector3 direction_from_truth() const;

  /// The offset split into parts towards the east and the north, which mean the same at a pole as
  /// anywhere (the azimuthal equidistant projection).
  [[nodiscard]] double east_offset_rad() const;
  [[nodiscard]] double north_offset_rad() const;
};

/// One statistic's fits to the injections of one case. The records must outlive it.
struct Recoveries {
  const Records& records;
  std::uint64_t case_index;
  Statistic statistic;
  bool with_phases = false;

  void scan(const std::function<void(const Recovery&)>& visit) const;
  [[nodiscard]] Sample sample(std::function<double(const Recovery&)> number) const;
};

}  // namespace cwswarm

#include "summary/localisation.hpp"

#include <cmath>

#include "campaign/dataset_names.hpp"

namespace cwswarm {
namespace {

/// Right ascension says nothing here, and every error in declination has the same sign.
constexpr double polar_dec_rad = 89 * degree_rad;

class PositionTally {
 public:
  void add(const Recovery& fit) {
    ra_.add(fit.ra_offset_rad());
    dec_.add(fit.dec_offset_rad());
    east_.add(fit.east_offset_rad());
    north_.add(fit.north_offset_rad());
    directions_ = directions_ + fit.direction_from_truth();
  }

  void add_again(const Recovery& fit) { ra_.add_again(fit.ra_offset_rad()); }

  [[nodiscard]] PositionErrors errors(bool at_pole) const {
    if (east_.count() == 0) return {};
    return {.ra = at_pole ? Error{} : ra_.error(),
            .dec = at_pole ? Error{} : error_of(dec_),
            .east = error_of(east_),
            .north = error_of(north_),
            .bias_rad = std::atan2(std::hypot(directions_.x, directions_.y), directions_.z),
            .mean_direction = normalised(directions_)};
  }

 private:
  AngleError ra_;
  Moments dec_;
  Moments east_;
  Moments north_;
  Vector3 directions_;
};

}  // namespace

PositionSummary summarise_position(const Recoveries& fits) {
  PositionSummary summary;
  PositionTally all;
  PositionTally rest;
  fits.scan([&](const Recovery& fit) {
    const bool far = fit.is_far_outlier();
    summary.far_outliers.add(far);
    all.add(fit);
    if (!far) rest.add(fit);
  });
  fits.scan([&](const Recovery& fit) {
    all.add_again(fit);
    if (!fit.is_far_outlier()) rest.add_again(fit);
  });
  const bool at_pole =
      std::abs(case_position(fits.records, fits.case_index).dec_rad) > polar_dec_rad;
  summary.all = all.errors(at_pole);
  summary.rest = rest.errors(at_pole);
  const std::vector<double> offsets = quantiles(fits.sample(&Recovery::offset_rad), {0.5, 0.9});
  summary.median_offset_rad = offsets[0];
  summary.offset_90_rad = offsets[1];
  return summary;
}

FrequencySummary summarise_frequency(const Recoveries& fits) {
  const double peak_width_hz = 1 / fixed_number(fits.records, dataset::band_span);
  Moments all;
  Moments rest;
  Proportion other_peaks;
  fits.sample (&Recovery::frequency_offset_hz)([&](double offset_hz) {
    const bool elsewhere = std::abs(offset_hz) > peak_width_hz;
    other_peaks.add(elsewhere);
    all.add(offset_hz);
    if (!elsewhere) rest.add(offset_hz);
  });
  return {error_of(all), error_of(rest), other_peaks};
}

}  // namespace cwswarm

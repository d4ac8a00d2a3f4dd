#include "tasks/survey/summary.hpp"

#include <cmath>

namespace cwswarm {
namespace {

bool within_one_sigma(Error error) { return std::abs(error.bias) <= error.scatter; }

LocationSummary summarise_location(const Recoveries& fits) {
  LocationSummary location{.case_index = fits.case_index,
                           .truth = case_position(fits.records, fits.case_index),
                           .position = summarise_position(fits)};
  const PositionErrors& errors = location.position.all;
  const SkyFrame frame = sky_frame(location.truth);
  const Vector3 mean = errors.mean_direction;
  location.mean_position =
      sky_position(mean.x * frame.east + mean.y * frame.north + mean.z * frame.direction);
  const bool at_pole = std::isnan(errors.ra.bias);
  const bool across = within_one_sigma(at_pole ? errors.east : errors.ra);
  const bool along = within_one_sigma(at_pole ? errors.north : errors.dec);
  location.within_one_sigma_in_both = across && along;
  location.within_one_sigma_in_either = across || along;
  return location;
}

SkyDistribution over_the_sky(const std::vector<LocationSummary>& locations,
                             double (*number)(const PositionSummary&)) {
  std::vector<double> values(locations.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = number(locations[i].position);
  const std::vector<double> at = quantiles(sample_of(values), {0, 0.1, 0.5, 0.9, 1});
  return {values, at[0], at[1], at[2], at[3], at[4]};
}

}  // namespace

SurveySummary summarise_survey(const Records& records, Statistic statistic) {
  SurveySummary survey;
  for (std::uint64_t index = 0; index < case_count(records); ++index) {
    if (records.finished(index) < 2) continue;
    const LocationSummary location = summarise_location({records, index, statistic});
    survey.within_one_sigma_in_both.add(location.within_one_sigma_in_both);
    survey.within_one_sigma_in_either.add(location.within_one_sigma_in_either);
    survey.far_outliers.count += location.position.far_outliers.count;
    survey.far_outliers.total += location.position.far_outliers.total;
    survey.locations.push_back(location);
  }
  using Position = const PositionSummary&;
  const std::vector<LocationSummary>& all = survey.locations;
  survey.ra_scatter = over_the_sky(all, [](Position p) { return p.all.ra.scatter; });
  survey.dec_scatter = over_the_sky(all, [](Position p) { return p.all.dec.scatter; });
  survey.east_scatter = over_the_sky(all, [](Position p) { return p.all.east.scatter; });
  survey.north_scatter = over_the_sky(all, [](Position p) { return p.all.north.scatter; });
  survey.bias = over_the_sky(all, [](Position p) { return p.all.bias_rad; });
  survey.median_offset = over_the_sky(all, [](Position p) { return p.median_offset_rad; });
  return survey;
}

}  // namespace cwswarm

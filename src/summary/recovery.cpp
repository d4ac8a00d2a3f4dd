#include "summary/recovery.hpp"

#include <cmath>
#include <utility>

#include "campaign/dataset_names.hpp"

namespace cwswarm {
namespace {

/// The angle from the north, through the east, at which the estimate lies from the truth.
double position_angle_rad(const Recovery& fit) {
  const Vector3 direction = fit.direction_from_truth();
  return std::atan2(direction.x, direction.y);
}

}  // namespace

double Recovery::ra_offset_rad() const {
  return wrap_signed(position.ra_rad - true_position.ra_rad);
}
double Recovery::dec_offset_rad() const { return position.dec_rad - true_position.dec_rad; }
double Recovery::frequency_offset_hz() const { return frequency_hz - true_frequency_hz; }
double Recovery::offset_rad() const { return separation_rad(position, true_position); }
double Recovery::east_offset_rad() const {
  return offset_rad() * std::sin(position_angle_rad(*this));
}
double Recovery::north_offset_rad() const {
  return offset_rad() * std::cos(position_angle_rad(*this));
}

Vector3 Recovery::direction_from_truth() const {
  const SkyFrame truth = sky_frame(true_position);
  const Vector3 estimate = unit_vector(position);
  return {dot(estimate, truth.east), dot(estimate, truth.north), dot(estimate, truth.direction)};
}

void Recoveries::scan(const std::function<void(const Recovery&)>& visit) const {
  namespace field = dataset::field;
  const bool positioned = info(statistic).has_position;
  std::vector<std::string> columns{dataset::truth_ra, dataset::truth_dec, dataset::truth_frequency,
                                   dataset::result(statistic, field::frequency)};
  if (positioned) {
    columns.push_back(dataset::result(statistic, field::ra));
    columns.push_back(dataset::result(statistic, field::dec));
  }
  const std::size_t scalars = columns.size();
  if (with_phases) {
    columns.emplace_back(dataset::truth_phases);
    columns.push_back(dataset::result(statistic, field::phases));
  }
  records.scan(case_index, columns, [&](JobKey, std::span<const double> row) {
    const std::size_t pulsars = (row.size() - scalars) / 2;
    visit({.true_position = {row[0], row[1]},
           .true_frequency_hz = row[2],
           .true_phases_rad = row.subspan(scalars, pulsars),
           .position = {positioned ? row[4] : not_known, positioned ? row[5] : not_known},
           .frequency_hz = row[3],
           .phases_rad = row.last(pulsars)});
  });
}

Sample Recoveries::sample(std::function<double(const Recovery&)> number) const {
  return [fits = *this, number = std::move(number)](const std::function<void(double)>& visit) {
    fits.scan([&](const Recovery& fit) {
      const double value = number(fit);
      if (!std::isnan(value)) visit(value);
    });
  };
}

}  // namespace cwswarm

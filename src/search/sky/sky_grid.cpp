#include "search/sky/sky_grid.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "search/sky/sky_spread.hpp"
#include "search/tuning.hpp"

namespace cwswarm {

Particle SkyGrid::Point::particle() const { return in_row(cover->particles[position], table_row); }

SkyGrid::SkyGrid(Spectrum& spectrum, const SearcherSettings& settings)
    : pulsars_(spectrum.pulsars()),
      mismatch_(std::min(tuning::earth::most_mismatch, tuning::earth::mismatch_per_pulsar *
                                                           static_cast<double>(pulsars_.size())) /
                std::sqrt(std::max(settings.effort, 0.1))),
      thoroughness_(settings.array_used_once ? Thoroughness::quick : Thoroughness::full) {
  const FrequencyGrid& grid = spectrum.grid();
  for (std::size_t first = 0; first < grid.count;) {
    const std::size_t width = 2 * std::max(grid.first_multiple + first, grid.oversample);
    const std::size_t count = spectrum.is_isotropic() || settings.array_used_once
                                  ? grid.count
                                  : std::min(width, grid.count - first);
    zones_.push_back({first, typical_sensitivities(spectrum, {first, count})});
    first += count;
  }
}

SkyGrid::Zone& SkyGrid::zone_of(std::size_t bin) {
  return *std::find_if(zones_.rbegin(), zones_.rend(),
                       [&](const Zone& zone) { return zone.first_bin <= bin; });
}

const SkyCover& SkyGrid::cover_of(Zone& zone) {
  if (!zone.cover_by_run.contains(run_))
    zone.cover_by_run.emplace(
        run_, cover_sky(pulsars_, zone.sensitivities, mismatch_, run_, thoroughness_));
  return zone.cover_by_run.at(run_);
}

double SkyGrid::coarse_scan(Fitter& fitter, std::int32_t table_row) {
  return evaluate(fitter, table_row, true);
}

double SkyGrid::scan(Fitter& fitter, std::int32_t table_row) {
  return evaluate(fitter, table_row, false);
}

double SkyGrid::evaluate(Fitter& fitter, std::int32_t table_row, bool outline_only) {
  const SliceTable& table = fitter.table();
  Zone& zone = zone_of(table.bin(table_row));
  cover_ = &cover_of(zone);
  table_row_ = table_row;
  value_unit_ = table.unscaled(1);
  const std::size_t count = outline_only ? cover_->outline_size : cover_->particles.size();
  values_.resize(cover_->particles.size());
  const std::span<float> values = std::span(values_).first(count);
  if (fitter.isotropic())
    return value_unit_ * project_on_bases(cover_->bases, table.data(table_row), values);

  // The bases hold the zone's sensitivities already.
  forms_.clear();
  for (const PulsarDatum& datum : table.data(table_row)) {
    const double typical = zone.sensitivities[forms_.size()];
    forms_.push_back(
        earth_term_form(datum, typical > 0 ? static_cast<float>(datum.weight / typical) : 0));
  }
  return value_unit_ * fit_on_bases(cover_->bases, forms_, values);
}

void SkyGrid::add_outline(double level, std::vector<Point>& points) const {
  for (std::size_t i = 0; i < cover_->outline_size; ++i) {
    const double value = value_unit_ * values_[i];
    if (value >= level) points.push_back({value, table_row_, cover_, i});
  }
}

void SkyGrid::add_hilltops(double level, std::vector<Point>& points) const {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const double value = value_unit_ * values_[i];
    if (value < level) continue;
    // Points far down a slope would only crowd out the tops of other hills.
    int higher = 0;
    for (const std::uint32_t other : cover_->neighbours[i])
      higher += values_[other] > values_[i] ? 1 : 0;
    if (higher <= 2) points.push_back({value, table_row_, cover_, i});
  }
}

void keep_highest(std::vector<SkyGrid::Point>& points, std::size_t count) {
  const auto end = points.begin() + static_cast<std::ptrdiff_t>(std::min(points.size(), count));
  std::partial_sort(points.begin(), end, points.end(),
                    [](const SkyGrid::Point& a, const SkyGrid::Point& b) {
                      return std::tie(a.value, a.table_row, a.position) >
                             std::tie(b.value, b.table_row, b.position);
                    });
  points.erase(end, points.end());
}

}  // namespace cwswarm

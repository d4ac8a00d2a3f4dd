#include "model/data_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

constexpr std::array<std::string_view, 2> transform_names{"dft", "likelihood"};
constexpr std::array<std::string_view, 4> timing_model_names{"none", "quadratic", "astrometric",
                                                             "design"};

template <typename Enum, std::size_t count>
Enum enum_named(const std::array<std::string_view, count>& names, std::string_view name,
                std::string_view item) {
  const auto found = std::find(names.begin(), names.end(), lower_case(name));
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  std::string allowed;
  for (const std::string_view known : names) allowed += fmt::format(", {}", known);
  throw InputError(
      fmt::format("{} is {}; it must be one of {}", item, in_quotes(name), allowed.substr(2)));
}

}  // namespace

double TimedPulsar::first_time_s() const {
  return *std::min_element(times_s.begin(), times_s.end());
}
double TimedPulsar::last_time_s() const {
  return *std::max_element(times_s.begin(), times_s.end());
}

bool TimedPulsar::has_doubtful_slope() const {
  return std::ranges::any_of(power_laws, &PowerLaw::has_doubtful_slope);
}

double TimedPulsar::white_variance(std::size_t row) const {
  if (!inferred_variances.empty()) return inferred_variances[row];
  const double stated = uncertainties_s[row] * uncertainties_s[row];
  if (backend_of.empty()) return stated;
  const Backend& backend = backends[backend_of[row]];
  return backend.efac * backend.efac * (stated + backend.t2equad_s * backend.t2equad_s) +
         backend.tnequad_s * backend.tnequad_s;
}

double TimedPulsar::chromatic_factor(std::size_t row, double index) const {
  return index == 0 ? 1 : std::pow(reference_radio_mhz / radio_mhz.at(row), index);
}

double TimedPulsar::dispersion(std::size_t row) const {
  return radio_mhz[row] > 0 ? chromatic_factor(row, 2) : 0;
}

std::vector<double> TimedPulsar::timing_column(TimingColumn column) const {
  const auto index = static_cast<std::size_t>(column);
  const double middle_s = (first_time_s() + last_time_s()) / 2;
  std::vector<double> values(size());
  for (std::size_t row = 0; row < size(); ++row) {
    const double time_s = times_s[row] - middle_s;
    if (index < spin_columns) {
      values[row] = std::pow(time_s / year_s, static_cast<double>(index));
    } else if (index < astrometric_columns) {
      const double phase =
          (column < TimingColumn::half_yearly_cosine ? 1 : 2) * two_pi * time_s / year_s;
      values[row] = index % 2 == 1 ? std::cos(phase) : std::sin(phase);
    } else {
      values[row] = dispersion(row) *
                    std::pow(time_s / year_s, static_cast<double>(index - astrometric_columns));
    }
  }
  return values;
}

std::string_view name_of(NoiseModel model) {
  return model == NoiseModel::inferred ? "inferred" : "stated";
}

std::vector<std::size_t> TimedPulsar::rows_by_time() const {
  std::vector<std::size_t> rows(size());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [this](std::size_t a, std::size_t b) { return times_s[a] < times_s[b]; });
  return rows;
}

std::string_view name_of(Transform transform) {
  return transform_names.at(static_cast<std::size_t>(transform));
}

std::string_view name_of(TimingModel model) {
  return timing_model_names.at(static_cast<std::size_t>(model));
}

Transform transform_named(std::string_view name, std::string_view item) {
  return enum_named<Transform>(transform_names, name, item);
}

TimingModel timing_model_named(std::string_view name, std::string_view item) {
  return enum_named<TimingModel>(timing_model_names, name, item);
}

double TimingData::first_time_s() const {
  double first = std::numeric_limits<double>::infinity();
  for (const TimedPulsar& pulsar : pulsars) first = std::min(first, pulsar.first_time_s());
  return first;
}

double TimingData::last_time_s() const {
  double last = -std::numeric_limits<double>::infinity();
  for (const TimedPulsar& pulsar : pulsars) last = std::max(last, pulsar.last_time_s());
  return last;
}

std::optional<EvenSampling> even_sampling_of(const TimingData& data) {
  if (data.pulsars.empty() || data.pulsars.front().size() < 2) return std::nullopt;
  const std::size_t epochs = data.pulsars.front().size();
  const double first_s = data.first_time_s();
  const double cadence_s = (data.last_time_s() - first_s) / static_cast<double>(epochs - 1);
  // Allows for dates printed to few digits, and moves a phase at Nyquist by at most 3e-4 rad.
  const double tolerance_s = 1e-4 * cadence_s;
  for (const TimedPulsar& pulsar : data.pulsars) {
    if (pulsar.size() != epochs) return std::nullopt;
    double epoch = 0;
    for (const std::size_t row : pulsar.rows_by_time()) {
      if (std::abs(pulsar.times_s[row] - first_s - epoch * cadence_s) >= tolerance_s) return {};
      epoch += 1;
    }
  }
  return EvenSampling{.epochs = epochs, .cadence_s = cadence_s};
}

TimingData even_timing_data(const std::vector<Pulsar>& pulsars, EvenSampling sampling,
                            std::vector<std::vector<double>> residuals_s) {
  std::vector<double> times_s(sampling.epochs);
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    times_s[i] = simulated_first_mjd * day_s + static_cast<double>(i) * sampling.cadence_s;
  }
  TimingData data{.transform = Transform::dft, .timing_model = TimingModel::none};
  for (std::size_t j = 0; j < pulsars.size(); ++j) {
    data.pulsars.push_back(
        {.pulsar = pulsars[j],
         .times_s = times_s,
         .residuals_s = std::move(residuals_s.at(j)),
         .uncertainties_s = std::vector<double>(sampling.epochs, pulsars[j].rms_s.value())});
  }
  return data;
}

}  // namespace cwswarm

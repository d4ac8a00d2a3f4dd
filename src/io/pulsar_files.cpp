#include "io/pulsar_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/digest.hpp"
#include "cwswarm/errors.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

std::optional<SkyPosition> position_of_unit_vector(std::optional<Vector3> vector) {
  if (!vector || !(std::abs(length(*vector) - 1) < 0.01)) return std::nullopt;
  return sky_position(*vector);
}

void check_column(const TimedPulsar& pulsar, const std::vector<double>& values,
                  std::string_view what, double least, double most) {
  if (values.size() != pulsar.size()) {
    throw InputError(fmt::format("{} has {} arrival times but {} values of the {}", pulsar.origin,
                                 pulsar.size(), values.size(), what));
  }
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (values[row] >= least && values[row] <= most) continue;
    throw InputError(fmt::format("{}: the {} in row {} is {:g} s; it must be finite{}",
                                 pulsar.origin, what, row + 1, values[row],
                                 least > 0 ? " and above 0" : " and of a sensible size"));
  }
}

}  // namespace

void settle_position(TimedPulsar& pulsar, std::optional<Vector3> stated,
                     std::optional<Vector3> tracked) {
  const std::optional<SkyPosition> fixed = position_of_unit_vector(stated);
  const std::optional<SkyPosition> moving = position_of_unit_vector(tracked);
  if (!fixed && !moving) {
    throw InputError(
        fmt::format("{} has no unit vector that gives the pulsar's position", pulsar.origin));
  }
  pulsar.pulsar.position = fixed ? *fixed : *moving;
  if (!moving && pulsar.pulsar.name.starts_with('B')) {
    pulsar.warnings.emplace_back(
        "the file has no pos_t, and enterprise's pos can be 0.6 degrees off for a pulsar with a B "
        "name");
  }
  if (!fixed || !moving) return;
  // enterprise precesses a pulsar with a B name to 1950, which moves it by at most 0.7 degrees.
  const double apart_deg = separation_rad(*fixed, *moving) / degree_rad;
  if (apart_deg > 1) {
    pulsar.warnings.push_back(
        fmt::format("pos and pos_t lie {:.1f} degrees apart; pos is used", apart_deg));
  } else if (apart_deg > 0.01) {
    pulsar.pulsar.position = *moving;
    pulsar.notes.push_back(
        fmt::format("the position is pos_t; pos is {:.2f} degrees off", apart_deg));
  }
}

void set_distance(Pulsar& pulsar, std::span<const double> distance_kpc) {
  if (distance_kpc.empty() || !(distance_kpc[0] > 0 && distance_kpc[0] < 1e3)) return;
  const double error_kpc = distance_kpc.size() > 1 ? distance_kpc[1] : 0;
  if (distance_kpc[0] == 1 && error_kpc == 0.2) return;
  pulsar.distance_kpc = distance_kpc[0];
  if (error_kpc > 0 && error_kpc < 1e3) pulsar.distance_error_kpc = error_kpc;
}

void take_distance(Pulsar& pulsar, const Pulsar& other) {
  if (!other.distance_kpc) return;
  pulsar.distance_kpc = other.distance_kpc;
  pulsar.distance_error_kpc = other.distance_error_kpc;
  pulsar.distance_from_parallax = other.distance_from_parallax;
}

void check_design_size(std::size_t rows, std::size_t columns, const std::string& origin) {
  if (rows <= limits::rows && columns <= limits::columns && rows * columns <= limits::design_values)
    return;
  throw InputError(
      fmt::format("{} claims a design matrix of {} by {}; at most {} values are allowed", origin,
                  rows, columns, limits::design_values));
}

void check_arrival_times(TimedPulsar& pulsar) {
  constexpr double last_s = 2e5 * day_s;
  check_column(pulsar, pulsar.times_s, "arrival time", -last_s, last_s);
  check_column(pulsar, pulsar.residuals_s, "residual", -1e30, 1e30);
  check_column(pulsar, pulsar.uncertainties_s, "uncertainty", 1e-30, 1e30);
  if (pulsar.size() < 2 || pulsar.span_s() == 0) {
    throw InputError(fmt::format("{}: pulsar {} needs arrival times at two epochs at least",
                                 pulsar.origin, pulsar.pulsar.name));
  }
  if (pulsar.first_time_s() > 3e4 && pulsar.last_time_s() < 1e5) {
    pulsar.warnings.push_back(fmt::format(
        "the arrival times should be seconds but run from {:.0f} to {:.0f}; they are taken as MJD",
        pulsar.first_time_s(), pulsar.last_time_s()));
    for (double& time : pulsar.times_s) time *= day_s;
  }
  const double least_s =
      *std::min_element(pulsar.uncertainties_s.begin(), pulsar.uncertainties_s.end());
  if (least_s < 1e-11 || least_s > 1e-2) {
    pulsar.warnings.push_back(
        fmt::format("the smallest uncertainty is {:g} s; check its unit", least_s));
  }
}

std::uint64_t design_column_digest(std::span<const double> column, std::size_t index,
                                   const std::string& origin) {
  if (!std::all_of(column.begin(), column.end(),
                   [](double value) { return std::isfinite(value); })) {
    throw InputError(
        fmt::format("{}: column {} of the design matrix is not finite", origin, index));
  }
  Digest digest;
  digest.add(column);
  return digest.value();
}

std::uint64_t design_digest(std::span<const double> matrix, std::size_t rows,
                            const std::string& origin) {
  Digest digest;
  for (std::size_t column = 0; rows > 0 && column < matrix.size() / rows; ++column) {
    digest.add_word(design_column_digest(matrix.subspan(column * rows, rows), column, origin));
  }
  return digest.value();
}

void set_design_loader(TimedPulsar& pulsar, std::function<std::vector<double>()> read) {
  pulsar.design.load = [read = std::move(read), rows = pulsar.size(),
                        columns = pulsar.design.columns, digest = pulsar.design.digest,
                        origin = pulsar.origin] {
    std::vector<double> matrix = read();
    if (matrix.size() == rows * columns && design_digest(matrix, rows, origin) == digest)
      return matrix;
    throw InputError(fmt::format("{} changed while it was being read", origin));
  };
}

}  // namespace cwswarm

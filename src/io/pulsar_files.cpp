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

void require_one_per_row(const TimedPulsar& pulsar, std::size_t count, std::string_view what) {
  if (count == pulsar.size()) return;
  throw InputError(fmt::format("{} has {} arrival times but {} values of the {}", pulsar.origin,
                               pulsar.size(), count, what));
}

void check_labels(const TimedPulsar& pulsar, const std::vector<std::uint32_t>& rows,
                  std::size_t names, std::string_view what) {
  if (rows.empty() && names == 0) return;
  require_one_per_row(pulsar, rows.size(), what);
  if (!rows.empty() && std::ranges::max(rows) >= names)
    throw InputError(fmt::format("{} has a row without a {}", pulsar.origin, what));
}

void check_place(const TimedPulsar& timed) {
  const Pulsar& pulsar = timed.pulsar;
  const auto [ra_rad, dec_rad] = pulsar.position;
  if (!(std::abs(ra_rad) <= two_pi && std::abs(dec_rad) <= pi / 2)) {
    throw InputError(fmt::format(
        "{}: ra_rad is {:g} and dec_rad is {:g}; they must be radians, within 2 pi and pi / 2 of 0",
        timed.origin, ra_rad, dec_rad));
  }
  const double distance_kpc = pulsar.distance_kpc.value_or(1);
  const double error_kpc = pulsar.distance_error_kpc.value_or(0);
  if (distance_kpc > 0 && error_kpc >= 0 && std::isfinite(distance_kpc + error_kpc)) return;
  throw InputError(
      fmt::format("{}: distance_kpc is {:g} with a distance_error_kpc of {:g}; both must be finite "
                  "and positive",
                  timed.origin, distance_kpc, error_kpc));
}

/// Each row's first flag that is not empty, in enterprise's order.
Labels backends_by_flags(const TimedPulsar& pulsar,
                         const std::function<std::optional<Labels>(const std::string&)>& flag) {
  std::vector<std::optional<Labels>> flags;
  for (const std::string name : {"group", "g", "sys", "i", "f", "fe", "be"}) {
    const std::optional<Labels>& values = flags.emplace_back(flag(name));
    if (values) require_one_per_row(pulsar, values->rows.size(), "flag " + name);
  }
  Labels backends;
  bool any = false;
  for (std::size_t row = 0; row < pulsar.size(); ++row) {
    const auto value = [&flags, row](std::size_t k) {
      const std::optional<Labels>& values = flags[k];
      return values ? values->names[values->rows[row]] : std::string();
    };
    constexpr std::size_t frontend = 5;
    std::string name;
    for (std::size_t k = 0; k < frontend && name.empty(); ++k) name = value(k);
    if (name.empty() && !value(frontend).empty() && !value(frontend + 1).empty())
      name = value(frontend) + "_" + value(frontend + 1);
    any |= !name.empty();
    backends.add(name);
  }
  return any ? backends : Labels();
}

void check_column(const TimedPulsar& pulsar, const std::vector<double>& values,
                  std::string_view what, double least, double most) {
  require_one_per_row(pulsar, values.size(), what);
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

std::optional<Vector3> mean_of(const Track& track) {
  if (track.empty() || track.size() % 3 != 0) return std::nullopt;
  Vector3 sum;
  for (std::size_t i = 0; i < track.size(); i += 3)
    sum = sum + Vector3{track[i], track[i + 1], track[i + 2]};
  const double count = static_cast<double>(track.size()) / 3;
  return Vector3{sum.x / count, sum.y / count, sum.z / count};
}

void settle_distance(Pulsar& pulsar, std::span<const double> pdist_kpc) {
  if (pdist_kpc.empty() || !(pdist_kpc[0] > 0 && pdist_kpc[0] < 1e3)) return;
  const double error_kpc = pdist_kpc.size() > 1 ? pdist_kpc[1] : 0;
  if (pdist_kpc[0] == 1 && error_kpc == 0.2) return;
  pulsar.distance_kpc = pdist_kpc[0];
  if (error_kpc > 0 && error_kpc < 1e3) pulsar.distance_error_kpc = error_kpc;
}

void settle_sun(TimedPulsar& pulsar, const Track& sun, const Track& earth, const Track& direction) {
  const std::size_t values = 3 * pulsar.size();
  if (sun.size() != values || earth.size() != values || direction.size() != values) return;
  std::vector<double> distances_s;
  std::vector<double> cosines;
  for (std::size_t i = 0; i < values; i += 3) {
    const auto at = [i](const Track& track) {
      return Vector3{track[i], track[i + 1], track[i + 2]};
    };
    const Vector3 to_sun = at(sun) - at(earth);
    distances_s.push_back(length(to_sun));
    cosines.push_back(dot(to_sun, at(direction)) / distances_s.back());
    if (!(std::abs(distances_s.back() - 500) < 100 && std::abs(length(at(direction)) - 1) < 0.01))
      return;
  }
  pulsar.sun_distance_s = std::move(distances_s);
  pulsar.sun_cosine = std::move(cosines);
}

void settle_flags(FoundPulsar& found,
                  const std::function<std::optional<Labels>(const std::string&)>& flag) {
  TimedPulsar& pulsar = found.timed;
  if (const std::optional<Labels> groups = flag("group")) groups->assign_as_groups(pulsar);
  if (flag("pp_dm")) pulsar.warnings.emplace_back(wideband_warning);
  if (!pulsar.backends.empty()) return;
  backends_by_flags(pulsar, flag).assign_as_backends(pulsar);
  if (!pulsar.backends.empty()) found.plain_backends.emplace();
}

void check_design_size(std::size_t rows, std::size_t columns, const std::string& origin) {
  if (rows <= limits::rows && columns <= limits::columns && rows * columns <= limits::design_values)
    return;
  throw InputError(
      fmt::format("{} claims a design matrix of {} by {}; at most {} values are allowed", origin,
                  rows, columns, limits::design_values));
}

void check_pulsar(TimedPulsar& pulsar) {
  check_place(pulsar);
  check_labels(pulsar, pulsar.backend_of, pulsar.backends.size(), "backend");
  check_labels(pulsar, pulsar.group_of, pulsar.groups.size(), "group");
  if (!pulsar.radio_mhz.empty())
    require_one_per_row(pulsar, pulsar.radio_mhz.size(), "radio frequency");
  if (!pulsar.sun_cosine.empty()) {
    check_column(pulsar, pulsar.sun_cosine, "Sun's direction", -2, 2);
    check_column(pulsar, pulsar.sun_distance_s, "Sun's distance", 1, 1e4);
  }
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

std::vector<double> by_columns(std::span<const double> by_rows, std::size_t rows) {
  const std::size_t columns = rows == 0 ? 0 : by_rows.size() / rows;
  std::vector<double> matrix(by_rows.size());
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t k = 0; k < columns; ++k) matrix[k * rows + i] = by_rows[i * columns + k];
  }
  return matrix;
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

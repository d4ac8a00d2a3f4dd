#include "io/text/pulsar_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "cwswarm/errors.hpp"
#include "io/limits.hpp"
#include "io/par/frames.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/cells.hpp"
#include "io/text/table.hpp"
#include "io/text/text_formats.hpp"
#include "io/text/unused_columns.hpp"

namespace cwswarm {
namespace {

struct Coordinates {
  std::string_view longitude;
  std::string_view latitude;
  SkyPosition (*to_equatorial)(double, double);  ///< null for equatorial coordinates
};

constexpr std::array<Coordinates, 3> coordinate_systems{{
    {"ra rightascension rajd raj raj2000 radeg rarad alpha",
     "dec declination decl decjd decj decj2000 dej2000 decdeg decrad de delta", nullptr},
    {"elong elon lambda", "elat beta", from_ecliptic},
    {"gl glon", "gb glat", from_galactic},
}};

const Coordinates* coordinates_in(const Headings& headings) {
  for (const Coordinates& system : coordinate_systems) {
    if (find_heading(headings, system.longitude) && find_heading(headings, system.latitude)) {
      return &system;
    }
  }
  return nullptr;
}

constexpr TableKind location_table{
    [](const Headings& headings) { return coordinates_in(headings) != nullptr; },
    "a position (ra_rad and dec_rad, ra_deg and dec_deg, or raj and decj)"};

constexpr TableKind named_location_table{
    [](const Headings& headings) {
      return find_heading(headings, name_headings) && coordinates_in(headings) != nullptr;
    },
    "a name and a position (name,ra_rad,dec_rad; or ra_deg and dec_deg, or raj and decj)"};

/// The pulsar catalogue's names for columns in degrees imply their unit.
std::string angle_unit(const Heading& heading) {
  if (!heading.unit.empty()) return heading.unit;
  if (is_one_of(heading.name, "rarad decrad")) return "rad";
  return is_one_of(heading.name, "rajd decjd radeg decdeg elong elat gl gb") ? "deg" : "";
}

double sexagesimal_rad(const TextTable& table, std::size_t row, std::size_t column,
                       Quantity quantity) {
  const std::string unit = angle_unit(table.heading(column));
  const double natural = quantity == Quantity::right_ascension ? pi / 12 : degree_rad;
  if (!unit.empty() && unit != "hms" && unit != "dms" && unit_factor(unit, quantity) != natural) {
    table.refuse(row, column, "which is not a number in that unit; name such columns raj and decj");
  }
  std::string text(without_bracketed_error(table.cell(row, column)));
  std::replace(text.begin(), text.end(), ',', '.');
  if (unit == "dms" && quantity != Quantity::declination) {
    const double degrees = parse_sexagesimal(text).value_or(0);
    if (std::abs(degrees) > 360) table.refuse(row, column, "outside the full circle");
    return wrap_positive(degrees * degree_rad);
  }
  return parse_quantity(text, quantity,
                        table.place(row) + ": " + printable(table.heading(column).text));
}

double angle_rad(const TextTable& table, std::size_t row, std::size_t column, Quantity quantity) {
  std::string text(without_bracketed_error(table.cell(row, column)));
  std::replace(text.begin(), text.end(), ',', '.');
  if (parse_sexagesimal(text)) return sexagesimal_rad(table, row, column, quantity);

  const bool latitude = quantity == Quantity::declination;
  const std::string_view name = latitude ? "dec" : "ra";
  const std::optional<double> factor = unit_factor(angle_unit(table.heading(column)), quantity);
  if (text.ends_with("\u00b0") && factor.value_or(degree_rad) == degree_rad) {
    return parse_quantity(text, quantity, table.place(row) + ": " + std::string(name));
  }
  if (!factor) {
    table.refuse(row, column,
                 fmt::format("which is not of the form {0}; for a plain number name the column "
                             "{1}_deg or {1}_rad",
                             latitude ? "+dd:mm:ss" : "hh:mm:ss", name));
  }
  const double angle = table.number(row, column) * *factor;
  constexpr double rounding = 1 + 1e-4;
  if (std::abs(angle) > (latitude ? pi / 2 : two_pi) * rounding) {
    const std::string_view range = *factor == 1 ? (latitude ? "[-pi/2, pi/2]" : "[0, 2 pi]")
                                                : (latitude ? "[-90, 90] deg" : "the full circle");
    table.refuse(
        row, column,
        fmt::format("outside {}{}", range,
                    *factor == 1 ? fmt::format("; for degrees name the column {}_deg", name) : ""));
  }
  return latitude ? std::clamp(angle, -pi / 2, pi / 2) : wrap_positive(angle);
}

std::vector<SkyPosition> positions_in(const TextTable& table) {
  std::vector<SkyPosition> positions;
  for (const Coordinates& system : coordinate_systems) {
    const std::optional<std::size_t> longitude = table.find(system.longitude);
    const std::optional<std::size_t> latitude = table.find(system.latitude);
    if (!longitude || !latitude) continue;
    const bool equatorial = system.to_equatorial == nullptr;
    for (std::size_t row = 0; row < table.size(); ++row) {
      const double along = angle_rad(table, row, *longitude,
                                     equatorial ? Quantity::right_ascension : Quantity::angle);
      const double across = angle_rad(table, row, *latitude, Quantity::declination);
      positions.push_back(equatorial ? SkyPosition{along, across}
                                     : system.to_equatorial(along, across));
    }
    break;
  }
  return positions;
}

struct OptionalColumn {
  std::string_view names;
  Quantity quantity;
  std::string_view example;
  double unit;  ///< of the result
  double least;
  double most;
  std::string_view range;
};

constexpr OptionalColumn distance_column{"distance dist d",
                                         Quantity::distance,
                                         "distance_kpc",
                                         1e-3,
                                         1e-6,
                                         1e3,
                                         "above 0 and at most 1000 kpc"};
constexpr OptionalColumn distance_error_column{
    "distanceerror distanceerr distanceuncertainty distancesigma disterror disterr edist edistance",
    Quantity::distance,
    "distance_error_kpc",
    1e-3,
    0,
    1e3,
    "from 0 to 1000 kpc"};
constexpr OptionalColumn rms_column{"rms sigma wrms rmsresidual whitenoise",
                                    Quantity::duration,
                                    "rms_ns",
                                    1,
                                    1e-30,
                                    1e30,
                                    "above 0"};

std::vector<std::optional<double>> optional_values(const TextTable& table,
                                                   const OptionalColumn& kind) {
  std::vector<std::optional<double>> values(table.size());
  const std::optional<std::size_t> column = table.find(kind.names);
  if (!column) return values;
  const double factor = table.unit(*column, kind.quantity, kind.example) / kind.unit;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::optional<double> number = table.optional_number(row, *column);
    if (!number) continue;
    const double value = *number * factor;
    if (value < kind.least || value > kind.most) {
      table.refuse(row, *column, fmt::format("but must be {}, or left empty", kind.range));
    }
    values[row] = value;
  }
  return values;
}

/// From a column of their own, or from distances such as 0.156(3).
void add_distance_errors(const TextTable& table, std::vector<Pulsar>& pulsars) {
  const std::optional<std::size_t> distances = table.find(distance_column.names);
  if (!distances) return;
  const double to_kpc = table.unit(*distances, Quantity::distance, "") / distance_column.unit;
  // Without a unit, a heading such as dist_err is just another column.
  const std::optional<std::size_t> errors = table.find(distance_error_column.names);
  const bool has_column = errors && (!table.heading(*errors).unit.empty() ||
                                     table.heading(*errors).name == "distanceerror");
  const auto listed_kpc = has_column ? optional_values(table, distance_error_column)
                                     : std::vector<std::optional<double>>(table.size());
  const std::optional<std::size_t> method = table.find("distancefrom");
  for (std::size_t row = 0; row < table.size(); ++row) {
    Pulsar& pulsar = pulsars[row];
    if (!pulsar.distance_kpc) continue;
    pulsar.distance_from_parallax =
        method && is_one_of(lower_case(table.cell(row, *method)), "parallax px");
    pulsar.distance_error_kpc = listed_kpc[row];
    const std::optional<double> own = table.error(row, *distances);
    if (!own) continue;
    const double own_kpc = *own * to_kpc;
    if (std::abs(listed_kpc[row].value_or(own_kpc) - own_kpc) > 1e-9 * own_kpc)
      table.refuse(row, *distances, "but its error has another value in the column of errors");
    if (own_kpc > distance_error_column.most)
      table.refuse(row, *distances, "but its error must be at most 1000 kpc");
    pulsar.distance_error_kpc = own_kpc;
  }
}

void refuse_repeated_pulsars(const TextTable& table, const std::vector<Pulsar>& pulsars) {
  // A catalogue has thousands of rows, so only likely pairs are compared.
  std::map<std::string, std::size_t> by_key;
  std::multimap<double, std::size_t> by_declination;
  for (std::size_t row = 0; row < pulsars.size(); ++row) {
    const Pulsar& pulsar = pulsars[row];
    std::size_t first = by_key.emplace(name_key(pulsar.name), row).first->second;
    if (catalogue_name_in(pulsar.name)) {
      const double dec = pulsar.position.dec_rad;
      const auto end = by_declination.upper_bound(dec + degree_rad / 60);
      for (auto near = by_declination.lower_bound(dec - degree_rad / 60); near != end; ++near) {
        if (are_same_pulsar(pulsars[near->second], pulsar)) first = near->second;
      }
      by_declination.emplace(dec, row);
    }
    if (first == row) continue;
    throw InputError(fmt::format("{}: pulsar {} is listed twice; it is also {} at {}",
                                 table.place(row), pulsar.name, pulsars[first].name,
                                 table.place(first)));
  }
}

}  // namespace

bool is_pulsar_table(const Text& text) { return is_table(text, named_location_table); }

PulsarTable parse_pulsar_table(const Text& text) {
  const TextTable table(text, named_location_table);
  if (table.size() > limits::pulsars) {
    table.refuse_header(fmt::format("the table has {} pulsars; at most {} are allowed",
                                    table.size(), limits::pulsars));
  }
  const std::size_t names = table.find(name_headings).value();
  const std::vector<SkyPosition> positions = positions_in(table);
  const auto distances_kpc = optional_values(table, distance_column);
  const auto rms_s = optional_values(table, rms_column);
  std::vector<Pulsar> pulsars;
  for (std::size_t row = 0; row < table.size(); ++row) {
    pulsars.push_back({.name = table.name(row, names),
                       .position = positions[row],
                       .distance_kpc = distances_kpc[row],
                       .rms_s = rms_s[row]});
  }
  add_distance_errors(table, pulsars);
  refuse_repeated_pulsars(table, pulsars);
  PulsarTable read{.pulsars = std::move(pulsars)};
  name_unused_columns(
      table, "dist px plx parallax mas pc kpc rms sigma noise",
      "distances and noise are read from distance_kpc, distance_error_kpc and rms_ns", read.notes,
      read.warnings);
  for (auto* remarks : {&read.notes, &read.warnings}) {
    for (std::string& remark : *remarks) remark.insert(0, text.origin + ": ");
  }
  return read;
}

PulsarTable read_pulsar_table(const std::filesystem::path& path) {
  return parse_pulsar_table(read_text(path));
}

std::vector<SkyPosition> read_sky_locations(const std::filesystem::path& path) {
  return positions_in(TextTable(read_text(path), location_table));
}

}  // namespace cwswarm

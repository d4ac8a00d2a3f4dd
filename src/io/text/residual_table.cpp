#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/messages.hpp"
#include "io/labels.hpp"
#include "io/pulsar_files.hpp"
#include "io/text/table.hpp"
#include "io/text/text_formats.hpp"
#include "io/text/unused_columns.hpp"

namespace cwswarm {
namespace {

constexpr std::string_view time_headings = "mjd mjds bat sat toa toas time epoch t jd date";
constexpr std::string_view residual_headings =
    "residual residuals postfitresidual residualpostfit postfit post resid resids res "
    "timingresidual";
constexpr std::string_view uncertainty_headings =
    "uncertainty uncertainties residualuncertainty residualerror residualerr toauncertainty "
    "toaerror toaerr toaerrs error errors err errs sigma unc";
constexpr std::string_view radio_headings = "frequency freq freqs radiofrequency obsfreq nu";
constexpr std::string_view backend_headings = "backend backendflags flag system sys group f";

constexpr TableKind residual_kind{[](const Headings& headings) {
                                    return find_heading(headings, time_headings) &&
                                           find_heading(headings, residual_headings);
                                  },
                                  "a time and a residual (mjd,residual_us,uncertainty_us); for a "
                                  "table without a header give `columns`"_msg};

struct ScaledColumn {
  std::size_t index = 0;
  double factor = 1;
  double offset = 0;  ///< taken off before scaling
};

struct ResidualColumns {
  ScaledColumn time;
  ScaledColumn residual;
  std::optional<ScaledColumn> uncertainty;
  bool errors_with_residuals = false;  ///< as in 0.52(30), for want of a column of their own
  std::optional<ScaledColumn> radio;
  std::optional<std::size_t> backend;
  std::optional<std::size_t> group;
  bool from_tempo2 = false;
  std::vector<std::string> notes;
};

ScaledColumn time_column(const TextTable& table) {
  const std::size_t index = table.find(time_headings).value();
  const Heading& heading = table.heading(index);
  const std::string& unit = heading.unit.empty() ? heading.name : heading.unit;
  if (unit == "jd" || heading.name == "jd") return {index, day_s, 2400000.5};
  if (is_one_of(unit, "mjd mjds bat sat")) return {index, day_s};
  return {index, table.unit(index, Quantity::duration, "mjd or time_s")};
}

/// `tempo2_unit_s` is the unit in which tempo2 prints the column, if the table is tempo2's.
ScaledColumn delay_column(const TextTable& table, std::size_t index,
                          std::optional<double> tempo2_unit_s, const FileSettings& settings,
                          std::vector<std::string>& notes) {
  const Heading& heading = table.heading(index);
  const std::optional<double> assumed =
      settings.residual_unit_s ? settings.residual_unit_s : tempo2_unit_s;
  if (heading.unit.empty() && assumed) {
    notes.push_back(
        fmt::format("the column {} is in units of {:g} s, {}", in_quotes(heading.text), *assumed,
                    settings.residual_unit_s ? "by `residual-unit`"_msg : "as tempo2 prints it"));
    return {index, *assumed};
  }
  return {index,
          table.unit(index, Quantity::duration,
                     fmt::format("{0}_us or {0}_s, or give `residual-unit`"_msg, heading.name))};
}

/// Nothing if the unit is not stated. The column is then named as one that is not used.
std::optional<ScaledColumn> radio_column(const TextTable& table, bool from_tempo2) {
  const std::optional<std::size_t> index = table.find(radio_headings);
  if (!index) return std::nullopt;
  const std::string& unit = table.heading(*index).unit;
  if (unit == "mhz" || (unit.empty() && from_tempo2)) return ScaledColumn{*index, 1};
  if (unit == "ghz") return ScaledColumn{*index, 1e3};
  if (unit == "khz") return ScaledColumn{*index, 1e-3};
  if (unit == "hz") return ScaledColumn{*index, 1e-6};
  return std::nullopt;
}

ResidualColumns residual_columns(const TextTable& table, const FileSettings& settings) {
  ResidualColumns columns{.time = time_column(table), .backend = table.find(backend_headings)};
  const std::size_t residual = table.find(residual_headings).value();
  const bool from_tempo2 =
      table.heading(residual).name == "post" && table.heading(residual).unit.empty();
  const auto if_tempo2 = [](bool is, double unit_s) {
    return is ? std::optional(unit_s) : std::nullopt;
  };
  columns.residual =
      delay_column(table, residual, if_tempo2(from_tempo2, 1), settings, columns.notes);
  if (const std::optional<std::size_t> index = table.find(uncertainty_headings)) {
    const bool is_err = from_tempo2 && table.heading(*index).name == "err";
    columns.uncertainty =
        delay_column(table, *index, if_tempo2(is_err, 1e-6), settings, columns.notes);
  } else {
    for (std::size_t row = 0; row < table.size(); ++row)
      columns.errors_with_residuals |= table.error(row, residual).has_value();
  }
  columns.radio = radio_column(table, from_tempo2);
  columns.group = table.find("group");
  columns.from_tempo2 = from_tempo2;
  return columns;
}

struct ResidualRow {
  double time_s = 0;
  double radio_mhz = 0;
  double residual_s = 0;
  double uncertainty_s = 0;
  std::string_view backend;
  std::string_view group;
  std::size_t in_table = 0;

  [[nodiscard]] auto key() const {
    return std::tie(time_s, radio_mhz, residual_s, uncertainty_s, backend, group);
  }
};

ResidualRow residual_row(const TextTable& table, const ResidualColumns& columns, std::size_t row) {
  const auto value = [&](const ScaledColumn& column) {
    const double scaled = (table.number(row, column.index) - column.offset) * column.factor;
    if (std::abs(scaled) > 1e30) table.refuse(row, column.index, "which is far too large");
    return scaled;
  };
  ResidualRow values{
      .time_s = value(columns.time), .residual_s = value(columns.residual), .in_table = row};
  constexpr double last_mjd = 2e5;
  if (std::abs(values.time_s) > last_mjd * day_s) {
    table.refuse(row, columns.time.index,
                 "beyond MJD 200000; name a column of Julian dates jd, and one of seconds time_s");
  }
  if (columns.uncertainty) {
    values.uncertainty_s = value(*columns.uncertainty);
    if (values.uncertainty_s < 1e-30)
      table.refuse(row, columns.uncertainty->index, "but must be above 0");
  } else if (columns.errors_with_residuals) {
    const ScaledColumn& column = columns.residual;
    values.uncertainty_s = table.error(row, column.index).value_or(0) * column.factor;
    if (values.uncertainty_s < 1e-30)
      table.refuse(row, column.index, "but needs an error above 0, as the other rows have");
  }
  if (columns.radio) {
    values.radio_mhz =
        table.optional_number(row, columns.radio->index).value_or(0) * columns.radio->factor;
  }
  if (columns.backend) values.backend = table.cell(row, *columns.backend);
  if (columns.group) values.group = table.cell(row, *columns.group);
  return values;
}

/// Sorted, so that the order of the rows cannot show in the last bits of a result.
TimedPulsar pulsar_from_rows(std::vector<ResidualRow>& rows, const ResidualColumns& columns) {
  std::sort(rows.begin(), rows.end(),
            [](const auto& a, const auto& b) { return a.key() < b.key(); });
  TimedPulsar pulsar{.notes = columns.notes};
  // tempo2 prints uncertainties with the EFAC and EQUAD of the par file, if that has any.
  if (columns.from_tempo2) pulsar.stated_noise.uncertainties = Uncertainties::scaled;
  Labels backends;
  Labels groups;
  std::size_t repeats = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const ResidualRow& row = rows[i];
    if (i > 0 && row.key() == rows[i - 1].key()) ++repeats;
    pulsar.times_s.push_back(row.time_s);
    pulsar.residuals_s.push_back(row.residual_s);
    if (row.uncertainty_s > 0) pulsar.uncertainties_s.push_back(row.uncertainty_s);
    if (columns.radio) pulsar.radio_mhz.push_back(row.radio_mhz);
    if (columns.backend) backends.add(row.backend);
    if (columns.group) groups.add(row.group);
  }
  backends.assign_as_backends(pulsar);
  groups.assign_as_groups(pulsar);
  if (repeats > 0) {
    pulsar.warnings.push_back(fmt::format(
        "{} rows repeat another row exactly, and each counts as a measurement", repeats));
  }
  return pulsar;
}

/// tempo2 prints its fit before the rows of the general2 plugin, and a farewell after them.
std::optional<Text> without_tempo2_chatter(const Text& text) {
  const auto line_with = [&text](std::string_view marker) {
    const auto found =
        std::find_if(text.lines.begin(), text.lines.end(),
                     [marker](const auto& line) { return line.starts_with(marker); });
    return static_cast<std::size_t>(found - text.lines.begin());
  };
  const std::size_t start = line_with("Starting general2 plugin");
  const std::size_t finish = line_with("Finished general2 plugin");
  if (start == text.lines.size() && finish == text.lines.size()) return std::nullopt;
  Text rows = text;
  for (std::size_t i = 0; i < rows.lines.size(); ++i) {
    const bool before = start < text.lines.size() && i <= start;
    if (i >= finish || (before && !is_header_line(rows.lines[i], residual_kind)))
      rows.lines[i].clear();
  }
  return rows;
}

}  // namespace

bool is_residual_table(const Text& text) {
  return without_tempo2_chatter(text).has_value() || is_table(text, residual_kind);
}

std::vector<TabledPulsar> parse_residual_table(const Text& text, const FileSettings& settings,
                                               const std::set<std::string>& flags) {
  const std::optional<Text> cleaned = without_tempo2_chatter(text);
  const TextTable table(cleaned ? *cleaned : text, residual_kind, settings.columns);
  const ResidualColumns columns = residual_columns(table, settings);
  // tempo2 and PINT call the archive that an arrival time came from its name.
  const std::optional<std::size_t> name_column =
      table.find("pulsar psr psrj jname pulsarname psrname");

  Labels names;
  std::vector<std::vector<ResidualRow>> rows;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::uint32_t owner = names.index_of(name_column ? table.name(row, *name_column) : "");
    rows.resize(names.names.size());
    rows[owner].push_back(residual_row(table, columns, row));
  }
  std::vector<TabledPulsar> pulsars(rows.size());
  for (std::size_t j = 0; j < rows.size(); ++j) {
    TimedPulsar& timed = pulsars[j].timed = pulsar_from_rows(rows[j], columns);
    timed.pulsar.name = names.names[j];
    timed.origin = text.origin;
    for (const std::string& flag : flags) {
      const std::optional<std::size_t> column = table.find(parse_heading(flag).name);
      for (std::size_t i = 0; column && i < rows[j].size(); ++i)
        pulsars[j].flags[flag].add(table.cell(rows[j][i].in_table, *column));
    }
    if (table.find("ppdm")) timed.warnings.emplace_back(wideband_warning);
    name_unused_columns(table,
                        fmt::format("{} {} efac equad ecorr", columns.radio ? "" : "freq mhz ghz",
                                    columns.uncertainty ? "" : "err sig unc"),
                        "a table's headings are such as frequency_mhz and uncertainty_us, and its "
                        "noise model comes from other files",
                        timed.notes, timed.warnings);
  }
  return pulsars;
}

}  // namespace cwswarm

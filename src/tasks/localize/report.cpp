#include <fmt/core.h>

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <tuple>

#include "campaign/dataset_names.hpp"
#include "tasks/commands.hpp"
#include "tasks/localize/comparison.hpp"
#include "tasks/localize/coverage.hpp"

namespace cwswarm {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

std::string bias_and_scatter(Error error, double scale, int decimals) {
  if (std::isnan(error.bias)) return "-";
  return fixed_point(scale * error.bias, decimals) + " +- " +
         fixed_point(scale * error.scatter, decimals);
}

std::string area_cell(double area_sr) {
  const double area_deg2 = area_sr / (degree_rad * degree_rad);
  return area_deg2 < 100 ? significant(area_deg2, 3) : fixed_point(area_deg2, 0);
}

/// One statistic's column of a table, as (label, cell) pairs.
using LabelledCells = std::vector<std::array<std::string, 2>>;

void add_offset_cells(LabelledCells& cells, const std::string& indent,
                      const PositionErrors& errors) {
  for (const auto& [label, error] : {std::pair{"RA", errors.ra},
                                     {"Dec", errors.dec},
                                     {"east", errors.east},
                                     {"north", errors.north}}) {
    cells.push_back({indent + label + " (deg)", bias_and_scatter(error, 1 / degree_rad, 2)});
  }
}

LabelledCells position_cells(const Recoveries& fits, nlohmann::ordered_json& json) {
  PositionSummary position;
  std::array<SkyArea, 3> areas;
  if (info(fits.statistic).has_position) {
    position = summarise_position(fits);
    areas = sky_areas(fits, position);
    json["position"] = position;
    for (const SkyArea& area : areas) {
      json["sky_areas"].push_back(
          {{"sigma", area.sigma},
           {"probability", area.probability},
           {"area_deg2", area.area_sr / (degree_rad * degree_rad)},
           {"gaussian_area_deg2", area.gaussian_area_sr / (degree_rad * degree_rad)}});
    }
  }
  LabelledCells cells;
  add_offset_cells(cells, "", position.all);
  cells.push_back({"bias of the mean direction (deg)", degrees(position.all.bias_rad)});
  cells.push_back({"median offset (deg)", degrees(position.median_offset_rad)});
  cells.push_back({"90% offset (deg)", degrees(position.offset_90_rad)});
  cells.push_back({"far outliers, beyond 45 deg", percent_with_interval(position.far_outliers)});
  add_offset_cells(cells, "  the rest: ", position.rest);
  for (const auto& [label, area] :
       {std::pair{"1, 2, 3 sigma areas (deg^2)", &SkyArea::area_sr},
        {"  the main cluster as a Gaussian", &SkyArea::gaussian_area_sr}}) {
    cells.push_back({label, fmt::format("{}, {}, {}", area_cell(areas[0].*area),
                                        area_cell(areas[1].*area), area_cell(areas[2].*area))});
  }
  return cells;
}

void add_frequency_cells(LabelledCells& cells, const Recoveries& fits,
                         nlohmann::ordered_json& json) {
  const FrequencySummary frequency = summarise_frequency(fits);
  add_error(json, "frequency", "hz", frequency.all);
  json["other_peaks"] = frequency.other_peaks;
  add_error(json, "rest_frequency", "hz", frequency.rest);
  cells.push_back({"frequency (nHz)", bias_and_scatter(frequency.all, 1e9, 4)});
  cells.push_back({"other peaks, beyond 1/span", percent_with_interval(frequency.other_peaks)});
  cells.push_back({"  the rest: frequency (nHz)", bias_and_scatter(frequency.rest, 1e9, 4)});
}

void report_errors(Report& report, std::uint64_t case_index, nlohmann::ordered_json& json) {
  TextRows rows;
  for (const Statistic statistic : statistics_in(report.records)) {
    const Recoveries fits{report.records, case_index, statistic};
    nlohmann::ordered_json& entry = json["statistics"][name_of(statistic)];
    LabelledCells cells = position_cells(fits, entry);
    add_frequency_cells(cells, fits, entry);
    cells.insert(cells.begin(), {"estimate - truth: bias +- scatter", name_of(statistic)});
    rows.resize(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (rows[i].empty()) rows[i].push_back(cells[i][0]);
      rows[i].push_back(cells[i][1]);
    }
  }
  report.table(rows);
}

nlohmann::ordered_json phase_json(const Pulsar& pulsar, const PulsarPhaseSummary& phase) {
  nlohmann::ordered_json json;
  json["name"] = pulsar.name;
  json["true_phase_rad"] = phase.true_phase_rad;
  json["mean_phase_rad"] = wrap_positive(phase.true_phase_rad + phase.phase.bias);
  add_error(json, "phase", "rad", phase.phase);
  add_error(json, "rest_phase", "rad", phase.rest_phase);
  json["true_reduced_distance_pc"] = 1e3 * phase.true_reduced_distance_kpc;
  add_error(json, "reduced_distance", "pc", phase.reduced_distance, 1e3);
  add_error(json, "rest_reduced_distance", "pc", phase.rest_reduced_distance, 1e3);
  json["needed_distance_range_pc"] = 1e3 * phase.needed_distance_range_kpc;
  return json;
}

void report_phases(Report& report, const Recoveries& fits, nlohmann::ordered_json& json) {
  const std::vector<PulsarPhaseSummary> phases = summarise_phases(fits);
  if (phases.empty()) return;
  const std::vector<Pulsar> pulsars = pulsars_in(report.records);
  TextRows rows{{"pulsar", "true phase", "mean", "bias +- scatter", "rest: scatter", "true d",
                 "rest: bias +- scatter", "needs"}};
  for (std::size_t j = 0; j < phases.size(); ++j) {
    const PulsarPhaseSummary& phase = phases[j];
    json["pulsars"].push_back(phase_json(pulsars[j], phase));
    rows.push_back({pulsars[j].name, fixed_point(phase.true_phase_rad, 3),
                    fixed_point(wrap_positive(phase.true_phase_rad + phase.phase.bias), 3),
                    bias_and_scatter(phase.phase, 1, 3), fixed_point(phase.rest_phase.scatter, 3),
                    fixed_point(1e3 * phase.true_reduced_distance_kpc, 3),
                    bias_and_scatter(phase.rest_reduced_distance, 1e3, 3),
                    fixed_point(1e3 * phase.needed_distance_range_kpc, 3)});
  }
  report.paragraph(fmt::format(
      "{}: pulsar phases (rad) and reduced distances d (pc). \"rest\" leaves out the far outliers. "
      "d helps only where the distance is already known to a range shorter than \"needs\".",
      name_of(fits.statistic)));
  report.table(rows);
}

void report_coverage(Report& report, const Recoveries& fits, nlohmann::ordered_json& json) {
  if (!has_sky_maps(report.records, fits.statistic)) return;
  TextRows rows{{"region", "holds the truth", "expected (95%)"}};
  for (const Coverage& point : coverage_of(report.records, fits.case_index, fits.statistic,
                                           std::array{0.1, 0.3, 0.5, 0.7, 0.9, 0.95, 0.99})) {
    json["sky_maps"]["coverage"].push_back({{"credibility", point.credibility},
                                            {"holds_truth", point.holds_truth},
                                            {"expected", point.expected}});
    rows.push_back({fmt::format("{:.0f}%", 100 * point.credibility),
                    percent_with_interval(point.holds_truth),
                    percent(point.expected.low) + " to " + percent(point.expected.high)});
  }
  const auto median = [&](const std::string& column, const char* key) {
    const double value = quantiles(sample_of(report.records, fits.case_index, column), {0.5})[0];
    json["sky_maps"][key] = value;
    return fixed_point(value, 1);
  };
  namespace field = dataset::field;
  const std::string snr = median(dataset::truth_snr, "median_snr");
  const std::string area_50 =
      median(dataset::result(fits.statistic, field::area_50), "median_area_50_deg2");
  const std::string area_90 =
      median(dataset::result(fits.statistic, field::area_90), "median_area_90_deg2");
  report.paragraph(fmt::format(
      "{}: sky maps. Median S/N {}; median 50% and 90% areas {} and {} deg^2. The expected "
      "coverage holds for sources drawn from the map's prior.",
      name_of(fits.statistic), snr, area_50, area_90));
  report.table(rows);
}

void report_comparisons(Report& report, std::uint64_t case_index, nlohmann::ordered_json& json) {
  const std::vector<Statistic> statistics = statistics_in(report.records);
  json["kolmogorov_smirnov"] = nlohmann::ordered_json::array();
  TextRows rows{{"", "RA", "Dec", "offset", "frequency"}};
  for (std::size_t a = 0; a < statistics.size(); ++a) {
    for (std::size_t b = a + 1; b < statistics.size(); ++b) {
      nlohmann::ordered_json pair{{"first", name_of(statistics[a])},
                                  {"second", name_of(statistics[b])}};
      rows.push_back({name_of(statistics[a]) + ", " + name_of(statistics[b])});
      for (const auto& [key, number] : {std::pair{"ra", &Recovery::ra_offset_rad},
                                        {"dec", &Recovery::dec_offset_rad},
                                        {"offset", &Recovery::offset_rad},
                                        {"frequency", &Recovery::frequency_offset_hz}}) {
        const KolmogorovSmirnov test = kolmogorov_smirnov(
            Recoveries{report.records, case_index, statistics[a]}.sample(number),
            Recoveries{report.records, case_index, statistics[b]}.sample(number));
        pair[key] = {{"distance", test.distance}, {"p_value", test.p_value}, {"count", test.count}};
        rows.back().push_back(
            test.count == 0 ? "-" : fmt::format("{:.3f} ({:.2g})", test.distance, test.p_value));
      }
      json["kolmogorov_smirnov"].push_back(pair);
    }
  }
  if (rows.size() == 1) return;
  report.paragraph(fmt::format(
      "Kolmogorov-Smirnov distance (and p-value) between statistics, over {} realizations",
      std::min(report.records.finished(case_index), most_compared_values)));
  report.table(rows);
}

std::string source_text(const Records& records, std::uint64_t case_index) {
  const SkyPosition position = case_position(records, case_index);
  const double frequency_hz = fixed_number(records, dataset::case_frequency, case_index);
  return fmt::format(
      "{}, {}, {}: {} realizations", case_label(records, case_index),
      std::isnan(position.ra_rad) || std::isnan(position.dec_rad)
          ? "random positions"
          : fmt::format("RA {} deg, Dec {} deg", degrees(position.ra_rad),
                        degrees(position.dec_rad)),
      std::isnan(frequency_hz) ? "random frequencies" : significant(1e9 * frequency_hz, 5) + " nHz",
      records.finished(case_index));
}

}  // namespace

void report_localisation(Report& report) {
  for (std::uint64_t index = 0; index < case_count(report.records); ++index) {
    nlohmann::ordered_json json = case_json(report.records, index);
    report.paragraph(source_text(report.records, index));
    report_errors(report, index, json);
    for (const Statistic statistic : statistics_in(report.records)) {
      const Recoveries fits{report.records, index, statistic};
      if (info(statistic).has_chirp_mass) {
        report.paragraph(
            fmt::format("{}: redshifted chirp mass, {}.", name_of(statistic),
                        summarise_chirp_masses(report.records, index, statistic,
                                               json["statistics"][name_of(statistic)])));
      }
      report_phases(report, fits, json["statistics"][name_of(statistic)]);
      report_coverage(report, fits, json["statistics"][name_of(statistic)]);
    }
    report_truth_quantiles(report, index, json);
    report_comparisons(report, index, json);
    report.json["cases"].push_back(json);
  }
}

}  // namespace cwswarm

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <tuple>

#include "tasks/commands.hpp"
#include "tasks/survey/summary.hpp"

namespace cwswarm {
namespace {

void report_locations(Report& report, const SurveySummary& survey, Statistic statistic) {
  nlohmann::ordered_json& list = report.json["statistics"][name_of(statistic)]["locations"];
  list = nlohmann::ordered_json::array();
  std::vector<std::vector<std::string>> rows{{"location", "RA", "Dec", "jobs", "RA scatter",
                                              "Dec scatter", "bias", "far outliers",
                                              "within 1 sigma"}};
  for (const LocationSummary& location : survey.locations) {
    nlohmann::ordered_json json = case_json(report.records, location.case_index);
    json["mean_ra_rad"] = location.mean_position.ra_rad;
    json["mean_dec_rad"] = location.mean_position.dec_rad;
    json["within_one_sigma_in_both"] = location.within_one_sigma_in_both;
    json["within_one_sigma_in_either"] = location.within_one_sigma_in_either;
    json["position"] = location.position;
    list.push_back(json);
    const PositionErrors& errors = location.position.all;
    rows.push_back({std::to_string(location.case_index), degrees(location.truth.ra_rad),
                    degrees(location.truth.dec_rad),
                    std::to_string(location.position.far_outliers.total),
                    degrees(errors.ra.scatter), degrees(errors.dec.scatter),
                    degrees(errors.bias_rad), percent(location.position.far_outliers.share()),
                    location.within_one_sigma_in_both     ? "both"
                    : location.within_one_sigma_in_either ? "one"
                                                          : "neither"});
  }
  report.paragraph(fmt::format("{} at each location, in degrees", name_of(statistic)));
  report.table(rows);
}

void report_whole_sky(Report& report, const SurveySummary& survey, Statistic statistic) {
  nlohmann::ordered_json& json = report.json["statistics"][name_of(statistic)];
  std::vector<std::vector<std::string>> rows{{"degrees", "least", "10%", "median", "90%", "most"}};
  for (const auto& [key, label, spread] :
       {std::tuple{"ra_scatter_rad", "RA scatter", &survey.ra_scatter},
        {"dec_scatter_rad", "Dec scatter", &survey.dec_scatter},
        {"east_scatter_rad", "east scatter", &survey.east_scatter},
        {"north_scatter_rad", "north scatter", &survey.north_scatter},
        {"bias_rad", "bias", &survey.bias},
        {"median_offset_rad", "median offset", &survey.median_offset}}) {
    json[key] = {{"min", spread->min_rad},
                 {"percentile_10", spread->percentile_10_rad},
                 {"median", spread->median_rad},
                 {"percentile_90", spread->percentile_90_rad},
                 {"max", spread->max_rad}};
    rows.push_back({label, degrees(spread->min_rad), degrees(spread->percentile_10_rad),
                    degrees(spread->median_rad), degrees(spread->percentile_90_rad),
                    degrees(spread->max_rad)});
  }
  json["within_one_sigma_in_both"] = survey.within_one_sigma_in_both;
  json["within_one_sigma_in_either"] = survey.within_one_sigma_in_either;
  json["far_outliers"] = survey.far_outliers;

  report.paragraph(fmt::format("{} over {} of {} locations", name_of(statistic),
                               survey.locations.size(), case_count(report.records)));
  report.table(rows);
  report.table(
      {{"truth within 1 sigma in both RA and Dec",
        percent(survey.within_one_sigma_in_both.share())},
       {"truth within 1 sigma in either", percent(survey.within_one_sigma_in_either.share())},
       {"realizations beyond 45 deg", percent(survey.far_outliers.share())}});
}

}  // namespace

void report_survey(Report& report) {
  const std::vector<Statistic> statistics = positioned_statistics_in(report.records);
  report.paragraph(
      "Scatters include the far outliers (beyond 45 deg), and that in RA has no factor cos(Dec). "
      "The bias is the angle from the truth to the mean direction. A location needs two finished "
      "jobs.");
  report.json["statistics"] = nlohmann::ordered_json::object();
  std::vector<SurveySummary> surveys;
  for (const Statistic statistic : statistics) {
    surveys.push_back(summarise_survey(report.records, statistic));
    report_locations(report, surveys.back(), statistic);
  }
  for (std::size_t s = 0; s < statistics.size(); ++s) {
    report_whole_sky(report, surveys[s], statistics[s]);
  }
}

}  // namespace cwswarm

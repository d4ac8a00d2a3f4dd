#include <nlohmann/json.hpp>

#include "campaign/dataset_names.hpp"
#include "search_result.hpp"

namespace cwswarm {
namespace {

nlohmann::ordered_json fields_json(const std::vector<Field<Candidate>>& fields,
                                   const Candidate& found) {
  nlohmann::ordered_json json = nlohmann::ordered_json::object();
  for (const Field<Candidate>& field : fields) {
    const std::span<const double> values = field.read(found);
    if (field.width == 0) {
      json[field.name] = values.front();
    } else {
      json[field.name] = std::vector(values.begin(), values.end());
    }
  }
  return json;
}

nlohmann::ordered_json peaks_json(Statistic statistic, const std::vector<Candidate>& findings) {
  nlohmann::ordered_json json = nlohmann::ordered_json::array();
  for (const Candidate& found : findings)
    json.push_back(fields_json(peak_fields(statistic), found));
  return json;
}

nlohmann::ordered_json observation_json(const SearchResult& result, std::size_t index) {
  const Observation& one = result.observations[index];
  const Study& study = result.plan.study;
  const Candidate& best = one.found;
  nlohmann::ordered_json json = fields_json(
      observed_fields(one.statistic, study.search, result.plan.input.pulsars.size()), one.found);
  if (best.null_degrees_of_freedom > 0) {
    json[dataset::field::null_chi_square] = best.null_chi_square;
    json[dataset::field::null_degrees_of_freedom] = best.null_degrees_of_freedom;
  }
  if (!result.alarms.empty()) {
    json[study.null_method == NullMethod::noise ? "false_alarm" : "coherence"] =
        result.alarms[index];
  }
  if (one.vetting) {
    json["peaks"] = peaks_json(one.statistic, one.vetting->peaks);
    json["leave_one_out"] = peaks_json(one.statistic, one.vetting->leave_one_out);
    for (std::size_t j = 0; j < one.vetting->leave_one_out.size(); ++j)
      json["leave_one_out"][j]["name"] = result.plan.input.pulsars[j].name;
  }
  return json;
}

}  // namespace

nlohmann::ordered_json search_json(const SearchResult& result) {
  const ArrayInput& input = result.plan.input;
  nlohmann::ordered_json json{{"data", result.data}};
  for (const Pulsar& pulsar : input.pulsars) json["pulsars"].push_back(pulsar.name);
  for (std::size_t i = 0; i < result.observations.size(); ++i) {
    json["results"][std::string(info(result.observations[i].statistic).name)] =
        observation_json(result, i);
  }
  json["transform"] = name_of(input.transform);
  json["timing_model"] = input.timing_model;
  json["first_epoch_mjd"] = input.first_epoch_mjd;
  json["span_s"] = input.span_s;
  json["fmin_hz"] = input.grid.frequency_hz(0);
  json["fmax_hz"] = input.grid.frequency_hz(input.grid.count - 1);
  if (!result.alarms.empty()) json["null_method"] = name_of(result.plan.study.null_method);
  if (const std::optional<SkyMapResult>& map = result.sky_map) {
    json["sky_map"] = {{"file", map->file},
                       {dataset::field::area_50, map->area_50_deg2},
                       {dataset::field::area_90, map->area_90_deg2},
                       {"prior_h0", {map->prior.h0_min, map->prior.h0_max}}};
  }
  json["notices"] = search_notices(result);
  json["account"] = account_json(result.loaded);
  return json;
}

}  // namespace cwswarm

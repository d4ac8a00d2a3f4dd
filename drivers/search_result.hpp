#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "campaign/vetting.hpp"
#include "campaign_command.hpp"
#include "summary/false_alarm.hpp"

// What `search` found in one data set, for people and for scripts.
namespace cwswarm {

struct SkyMapResult {
  std::string file;
  std::string figure;  ///< empty if none could be drawn
  SkyPosteriorSettings prior;
  double area_50_deg2 = 0;
  double area_90_deg2 = 0;
};

struct SearchResult {
  std::string data;
  const CampaignPlan& plan;
  const LoadedArray& loaded;
  std::vector<Observation> observations;
  std::vector<FalseAlarm> alarms;  ///< one for each observation, or none without --calibrate
  std::optional<SkyMapResult> sky_map;
};

/// What the reader must know before believing the numbers.
std::vector<std::string> search_notices(const SearchResult& result);

std::string search_text(const SearchResult& result);
nlohmann::ordered_json search_json(const SearchResult& result);

}  // namespace cwswarm

#include "core/identity.hpp"

#include <algorithm>

#include "core/messages.hpp"

namespace cwswarm {
namespace {

/// Sky maps, and --source prior without --model, had a prior of their own, with its own --prior-h0.
void migrate_prior(std::vector<Setting>& identity) {
  const auto has = [&](const char* option) {
    return std::ranges::count(identity, option, &Setting::option) > 0;
  };
  const auto is = [&](const char* option, const char* value) {
    return std::ranges::count(identity, Setting{option, value}) > 0;
  };
  const auto drop = [&](const char* option) {
    std::erase_if(identity, [&](const Setting& setting) { return setting.option == option; });
  };
  if (has("sky-maps") || (has("sky-map") && (has("model") || is("sky-map", "none"))))
    drop("prior-h0");
  for (Setting& setting : identity) {
    if (setting.option == "prior-h0 of the Bayes factor") setting.option = "prior-h0";
  }
  if (is("sky-maps", "true") || (is("source", "prior") && !has("model"))) {
    drop("model");
    identity.push_back({"model", "an earlier release's, whose prior was uniform in frequency,"});
  }
}

}  // namespace

std::string value_among(const std::vector<Setting>& identity, const std::string& option) {
  const auto setting = std::ranges::find(identity, option, &Setting::option);
  return setting == identity.end() || setting->value == "false" ? "none" : setting->value;
}

std::string name_in_identity(const std::string& option) {
  return option.find(' ') == std::string::npos ? named(printable(option)) : printable(option);
}

bool decides_rows(const CampaignDescription& description, const std::string& option) {
  if (description.kind != "search") return true;
  const bool uses_prior =
      value_among(description.identity, "statistic").find("bayes") != std::string::npos;
  return option != "sky-map" &&
         (uses_prior || (option != "model" && !option.starts_with("prior-")));
}

bool predates_noise_models(const std::vector<Setting>& identity) {
  return std::ranges::count(identity, "noise-model", &Setting::option) == 0;
}

std::vector<Setting> migrated(std::vector<Setting> identity) {
  if (!predates_noise_models(identity)) return identity;
  const auto find = [&identity](const char* option) {
    return std::ranges::find(identity, option, &Setting::option);
  };
  const auto fill = [&](const char* option, const char* value) {
    if (find(option) == identity.end()) identity.push_back({option, value});
  };
  fill("noise-model", "stated");
  fill("common-correlation", "none");
  migrate_prior(identity);
  const auto terms = find("noise-terms");
  if (terms == identity.end()) return identity;  // an array
  // For all terms they listed these, and then any others that the data had.
  if (terms->value.starts_with("white,ecorr,red,dm,chromatic,dip")) terms->value = "all";
  fill("noise-span", "pulsar");
  return identity;
}

}  // namespace cwswarm

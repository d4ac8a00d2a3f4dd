#include "core/identity.hpp"

#include <algorithm>

#include "core/messages.hpp"

namespace cwswarm {

std::string value_among(const std::vector<Setting>& identity, const std::string& option) {
  const auto setting = std::ranges::find(identity, option, &Setting::option);
  return setting == identity.end() || setting->value == "false" ? "none" : setting->value;
}

std::string name_in_identity(const std::string& option) {
  return option.find(' ') == std::string::npos ? named(printable(option)) : printable(option);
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
  const auto terms = find("noise-terms");
  if (terms == identity.end()) return identity;  // an array
  // For all terms they listed these, and then any others that the data had.
  if (terms->value.starts_with("white,ecorr,red,dm,chromatic,dip")) terms->value = "all";
  fill("noise-span", "pulsar");
  return identity;
}

}  // namespace cwswarm

#pragma once

#include <string>
#include <vector>

#include "core/jobs.hpp"

namespace cwswarm {

/// "none" for a setting that is absent or off, so that a file need not know the later options.
std::string value_among(const std::vector<Setting>& identity, const std::string& option);

/// For a message. An entry that is no setting has a name of several words.
std::string name_in_identity(const std::string& option);

/// False for the settings of a search's sky map, which can be added or redone at any time.
bool decides_rows(const CampaignDescription& description, const std::string& option);

/// Whether a release that had no --noise-model, 1.1 or earlier, recorded this identity.
bool predates_noise_models(const std::vector<Setting>& identity);

/// What a result file's identity says in today's terms: with the values of the settings that its
/// release lacked or left out.
std::vector<Setting> migrated(std::vector<Setting> identity);

}  // namespace cwswarm

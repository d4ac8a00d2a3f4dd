#pragma once

#include "options.hpp"
#include "run/run_campaign.hpp"

// Where results go, and with what resources they are made.
namespace cwswarm {

/// For the campaigns, which need --out.
OptionGroup campaign_run_options();

/// For `search`: --out is optional, and there are no shards.
OptionGroup search_run_options();

/// From either group. Throws InputError.
RunSettings read_run_settings(const Options& options);

}  // namespace cwswarm

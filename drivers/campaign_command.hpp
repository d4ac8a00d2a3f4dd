#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "campaign/study.hpp"
#include "command.hpp"
#include "data_input.hpp"
#include "run/run_campaign.hpp"

// What the commands that search have in common.
namespace cwswarm {

/// The command's `own` groups, then those of every campaign.
std::vector<OptionGroup> campaign_options(std::vector<OptionGroup> own);

/// A number of jobs. A larger one extends a campaign, so it is no part of the identity.
Option job_count_option(std::string name, std::string help, std::string fallback);

Option locations_option(std::string help, std::string fallback);

/// The spiral of that many points, or the positions in that table, and their identity.
std::vector<SkyPosition> read_locations(const Options& options, std::vector<Setting>& identity);

/// A campaign being put together: a command adds its cases and its part of the identity.
struct CampaignPlan {
  RunSettings run;
  ArrayInput input;
  Study study;
  std::vector<Setting> identity;

  [[nodiscard]] SearchedArray array() const { return {input.pulsars, input.grid, input.span_s}; }
  void identify(const std::vector<Setting>& settings) {
    identity.insert(identity.end(), settings.begin(), settings.end());
  }
};

/// From the options that all campaigns share, for --array or --data.
CampaignPlan begin_campaign(const Invocation& call);

/// The same for a data set that has been read already.
CampaignPlan plan_for(const Invocation& call, ArrayInput input);

/// Adds the kind, the command, the config and the identity to a study's description.
CampaignDescription labelled(CampaignDescription description, const Invocation& call,
                             const CampaignPlan& plan);

/// What --check prints.
void print_settings(const Invocation& call, const std::vector<Setting>& resolved,
                    std::uint64_t jobs);
void print_settings(const Invocation& call, const CampaignDescription& description);

/// Prepares the pulsars, and passes on what that warns of.
LoadedArray load_for(const Invocation& call, const CampaignPlan& plan);

using CampaignMaker = std::function<std::unique_ptr<Campaign>(CampaignDescription, ArraySpectrum&)>;

/// Checks, runs and reports the campaign; returns the exit status. By default it is the study's.
int finish_campaign(const Invocation& call, const CampaignPlan& plan,
                    CampaignDescription description, const CampaignMaker& make = {});

}  // namespace cwswarm

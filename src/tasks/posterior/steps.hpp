#pragma once

#include "tasks/running/run.hpp"

// The steps of a posterior of observed data. Those that take an executor are collective.
namespace cwswarm {

// noise.cpp

/// Gives a goal with sampled noise its explorer, and the noise of its first runs.
void plan_sampled_noise(const ArrayModel& model, const PreparedArray& prepared,
                        const Executor& executor, const RunControl& control, CampaignPlan& plan);

/// Draws more noise for the subbands that have less than these numbers of runs.
void draw_noise_for(std::span<const Count> runs, const ArraySpectrum& prepared,
                    const Executor& executor, const RunControl& control, CampaignPlan& plan);

/// Of a posterior with a chain: how much too low ln B is for want of draws at which a source has
/// lowered the red noise or the common process. Only rank 0 needs the rows, and gets the answer.
double shortfall_of_chain(const Analysis::Content& analysis, const CampaignPlan& plan,
                          const Table& rows, const RunControl& control);

// run.cpp

/// Work for each subband, with a likelihood for each thread.
std::vector<std::vector<double>> share_subbands(
    std::span<const std::size_t> subbands,
    const std::function<std::vector<double>(std::size_t subband, OwnLikelihood&)>& work,
    const SignalModel& model, const ArraySpectrum& prepared, const Executor& executor,
    const RunControl& control);

/// `data_power` is the squared S/N that the data hold, and `power` adds the prior's least.
void refuse_if_too_loud(double power, double data_power);

// rounds.cpp

/// A file that is resumed may have had more rounds than the first.
void take_recorded_runs(const Executor& executor, const RunControl& control, CampaignPlan& plan);

/// Runs the plan's jobs, and then more for as long as the goal asks. The plan ends with all of
/// them.
Table run_rounds(const Analysis::Content& analysis, CampaignPlan& plan, const RunControl& control);

/// The rows of several tables one after another in each case, under another description.
Table joined_rows(std::vector<Table> parts, CampaignDescription description, bool was_stopped);

}  // namespace cwswarm

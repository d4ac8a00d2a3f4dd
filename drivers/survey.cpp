#include "campaign_command.hpp"
#include "cwswarm/errors.hpp"
#include "source_options.hpp"

namespace cwswarm {
namespace {

SourceChoices surveyed_source() { return {.left_out = {"ra", "dec"}}; }

int run_survey(const Invocation& call) {
  CampaignPlan plan = begin_campaign(call);
  if (plan.study.search.fixed_position) {
    throw InputError(
        "a survey measures how well sources all over the sky are located, and --target-ra with "
        "--target-dec fixes the position; use localize or roc for a target");
  }
  if (plan.study.statistics == std::vector{Statistic::fp}) {
    throw InputError(
        "--statistic is fp, which finds no position; a survey needs full, earth or marginal");
  }
  Injection source = read_sources(call.options).front();
  check_sources({source}, plan.array(), call.console);
  for (const SkyPosition& location : read_locations(call.options, plan.identity)) {
    source.ra_rad = location.ra_rad;
    source.dec_rad = location.dec_rad;
    plan.study.cases.push_back({source, call.options.count("realizations")});
  }
  plan.identify(source_identity(call.options, surveyed_source()));
  return finish_campaign(call, plan, describe_study(plan.study, plan.array()));
}

}  // namespace

Command survey_command() {
  const OptionGroup own{
      "Survey",
      {locations_option("How many positions to spread evenly over the sky, or a table of them.",
                        "140"),
       job_count_option("realizations", "The number of noise realizations at each.", "200")}};
  return {.name = "survey",
          .summary = "Measure localisation all over the sky",
          .description =
              "Places the source at each location in turn, in many noise realizations, and prints "
              "the scatter and the bias of its position at each and over the sky.",
          .example =
              "cwswarm survey --array ipta12 --snr 100 --locations 140 --realizations 200 "
              "--out survey.h5",
          .groups = campaign_options({own, source_options(surveyed_source())}),
          .run = run_survey};
}

}  // namespace cwswarm

#include <algorithm>

#include "campaign_command.hpp"
#include "cwswarm/errors.hpp"
#include "search_options.hpp"
#include "source_options.hpp"

namespace cwswarm {
namespace {

SourceChoices localized_source() { return {.offers_prior = true}; }

void plan_sky_maps(const Invocation& call, CampaignPlan& plan) {
  const Options& options = call.options;
  const bool from_prior =
      plan.study.cases.front().injection.value().strength.kind == Strength::Kind::h0_range;
  if (!options.flag("sky-maps")) {
    if (options.given("prior-h0") && !from_prior) {
      throw InputError(
          "--prior-h0 does nothing here: it is for --sky-maps, or for --source prior with no "
          "--snr, --h0 or --distance");
    }
    return;
  }
  if (!sky_maps_available()) throw InputError("--sky-maps needs a build with HEALPix");
  plan.study.sky_maps = read_prior(options);
  std::vector<Statistic>& statistics = plan.study.statistics;
  for (const Statistic mapped : {Statistic::earth, Statistic::marginal}) {
    check_searchable(mapped, plan.study.search, plan.input.pulsars.size());
    if (std::count(statistics.begin(), statistics.end(), mapped) == 0) statistics.push_back(mapped);
  }
  std::sort(statistics.begin(), statistics.end());
  if (!from_prior) {
    call.console.note(
        "Credible regions hold the truth as often as they say only for sources drawn from the "
        "map's prior; --source prior draws those, unless a strength is given.");
  }
}

int run_localize(const Invocation& call) {
  CampaignPlan plan = begin_campaign(call);
  const std::vector<Injection> sources = read_sources(call.options);
  check_sources(sources, plan.array(), call.console);
  plan.study.cases = {{sources.front(), call.options.count("realizations")}};
  plan_sky_maps(call, plan);
  plan.identify(source_identity(call.options, localized_source()));
  plan.identify({call.options.setting("sky-maps"), call.options.setting("prior-h0")});
  return finish_campaign(call, plan, describe_study(plan.study, plan.array()));
}

}  // namespace

Command localize_command() {
  const OptionGroup own{
      "Localisation",
      {job_count_option("realizations", "The number of noise realizations.", "500"),
       {.name = "sky-maps",
        .help = "Also make each job's sky map, with and without pulsar terms, and record its areas "
                "and the credible level of the truth. Adds the statistics marginal and earth.",
        .excludes = {"target-ra", "target-dec"},
        .conflict = "a search at one position has no sky map"},
       prior_option()}};
  return {.name = "localize",
          .summary = "Measure how well one source is located",
          .description =
              "Injects one source into many noise realizations, and prints the bias and the "
              "scatter of its position, frequency and pulsar phases under each statistic.",
          .example =
              "cwswarm localize --array ipta12 --source virgo --snr 100 --realizations 500 "
              "--out virgo.h5",
          .groups = campaign_options({own, source_options(localized_source())}),
          .run = run_localize};
}

}  // namespace cwswarm

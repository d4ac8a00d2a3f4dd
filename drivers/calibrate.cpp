#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "campaign/study_campaign.hpp"
#include "campaign/vetting.hpp"
#include "campaign_command.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "option_values.hpp"
#include "search_options.hpp"

namespace cwswarm {
namespace {

OptionGroup calibration_options() {
  return {"Calibration",
          {job_count_option("realizations", "The number of sets without a source.", "10000"),
           null_method_option(),
           {.name = "keep-above",
            .type = OptionType::text,
            .value_name = "X",
            .help = "Count every set, but search and store only what can exceed X. Give one X for "
                    "each statistic, in the order of --statistic or as in full=80,earth=55.",
            .arity = Arity::list},
           {.name = "keep-capacity",
            .type = OptionType::count,
            .value_name = "N",
            .help = "The number of exceedances that --keep-above has room for.",
            .fallback = "100000",
            .min = 1,
            .max = 1e10}}};
}

/// One level for each of the study's statistics.
std::vector<double> read_levels(const Invocation& call, const Study& study) {
  const std::vector<std::string>& typed_order = call.options.texts("statistic");
  std::vector<std::string> items = call.options.texts("keep-above");
  if (items.size() == 1 && typed_order.size() > 1 && items[0].find('=') == std::string::npos) {
    call.console.warn(
        "--keep-above has one level for several statistics, whose values in noise differ; give "
        "one each, as in full=80,earth=55");
    items.assign(typed_order.size(), std::string(items[0]));
  }
  std::map<std::string, double> by_name;
  for (std::size_t i = 0; i < items.size() && i < typed_order.size(); ++i) {
    const std::size_t equals = items[i].find('=');
    const bool named = equals != std::string::npos;
    by_name[named ? lower_case(trimmed(items[i].substr(0, equals))) : typed_order[i]] =
        parse_quantity(named ? items[i].substr(equals + 1) : items[i], Quantity::number,
                       "--keep-above");
  }
  std::vector<double> levels;
  for (const Statistic statistic : study.statistics) {
    const auto level = by_name.find(std::string(info(statistic).name));
    if (level == by_name.end() || items.size() != typed_order.size() || level->second < 0) {
      throw InputError(fmt::format(
          "--keep-above is {}; it must give one level of at least 0 for each of --statistic {}",
          in_quotes(joined(items, ",")), joined(typed_order, ",")));
    }
    levels.push_back(level->second);
  }
  return levels;
}

void plan_keeping(const Invocation& call, CampaignPlan& plan) {
  std::vector<std::string> levels;
  if (call.options.given("keep-above")) {
    plan.study.keep_above = read_levels(call, plan.study);
    plan.study.kept_capacity =
        std::min(call.options.count("keep-capacity"), call.options.count("realizations"));
    for (const double level : plan.study.keep_above) levels.push_back(fmt::format("{}", level));
  } else if (call.options.given("keep-capacity")) {
    throw InputError("--keep-capacity sizes the table of --keep-above, which is not given");
  }
  plan.identity.push_back({"keep-above", levels.empty() ? "none" : joined(levels, ",")});
}

int run_calibrate(const Invocation& call) {
  CampaignPlan plan = begin_campaign(call);
  Study& study = plan.study;
  study.cases = {{.realizations = call.options.count("realizations")}};
  study.null_method =
      read_null_method(call.options, study, plan.input.pulsars.size(), plan.input.observed);
  plan.identity.push_back(call.options.setting("null-method"));
  plan_keeping(call, plan);
  return finish_campaign(
      call, plan, describe_study(study, plan.array()),
      [&](CampaignDescription description, ArraySpectrum& array) {
        if (plan.input.observed) {
          for (const FixedDataset& fixed : observed_datasets(study, observe(study, array), array)) {
            description.fixed.push_back(fixed);
          }
        }
        return std::make_unique<StudyCampaign>(study, std::move(description), array);
      });
}

}  // namespace

Command calibrate_command() {
  return {.name = "calibrate",
          .summary = "Measure detection thresholds on sets without a source",
          .description =
              "Searches many sets that hold no source, and prints the value that each statistic "
              "exceeds at each false-alarm probability. With --data the sets have that array's "
              "sampling and noise. Run the command again to resume or extend it.",
          .example = "cwswarm calibrate --array ipta12 --realizations 10000 --out null.h5",
          .groups = campaign_options({calibration_options()}),
          .run = run_calibrate};
}

}  // namespace cwswarm

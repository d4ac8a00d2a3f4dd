#include <fmt/format.h>

#include <algorithm>

#include "core/messages.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {

void plan_jobs(const SurveySettings& task, const ModelSettings& model, Planning& planning) {
  Study& study = planning.plan.study;
  if (study.search.fixed_position) {
    throw InputError(
        "a survey measures how well sources all over the sky are located, and `target-ra` with "
        "`target-dec` fixes the position; use localize or roc for a target"_msg);
  }
  if (std::ranges::none_of(study.statistics,
                           [](Statistic one) { return info(one).has_position; })) {
    throw InputError(
        fmt::format("`statistic` is {}, which finds no position; a survey needs one that does, "
                    "such as marginal"_msg,
                    joined(*task.search.statistics, ",")));
  }
  SourceRequest source = source_request(task.source, model, planning);
  source.is_placed = false;
  Injection injection = checked_injections(source, planning).front();
  for (const SkyPosition& location : plan_locations(*task.locations, planning)) {
    injection.ra_rad = location.ra_rad;
    injection.dec_rad = location.dec_rad;
    study.cases.push_back({injection, *task.realizations});
  }
  planning.identify(source_identity(source, planning.options));
}

}  // namespace cwswarm

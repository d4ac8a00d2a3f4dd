#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/messages.hpp"
#include "core/units.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {
namespace {

/// One level for each of the study's statistics.
std::vector<double> kept_levels(const CalibrateSettings& task, Planning& planning) {
  const Texts& given_order = *task.search.statistics;
  std::vector<Level> given = task.keep_above;
  if (given.size() == 1 && given_order.size() > 1 && given[0].statistic.empty()) {
    planning.plan.remarks.warnings.emplace_back(
        "`keep-above` has one level for several statistics, whose values in noise differ; give one "
        "each, as in full=80,earth=55"_msg);
    given.assign(given_order.size(), task.keep_above[0]);
  }
  std::map<std::string, double> by_name;
  for (std::size_t i = 0; i < given.size() && i < given_order.size(); ++i) {
    by_name[lower_case(given[i].statistic.empty() ? given_order[i] : given[i].statistic)] =
        given[i].value;
  }
  std::vector<double> levels;
  for (const Statistic statistic : planning.plan.study.statistics) {
    const auto level = by_name.find(std::string(info(statistic).name));
    if (level == by_name.end() || given.size() != given_order.size() ||
        !std::isfinite(level->second) || level->second < 0) {
      throw InputError(fmt::format(
          "`keep-above` is {}; it must give one level of at least 0 for each of `statistic {}`"_msg,
          in_quotes(find_option(planning.options, "keep-above")->setting().value),
          joined(given_order, ",")));
    }
    levels.push_back(level->second);
  }
  return levels;
}

}  // namespace

void plan_jobs(const CalibrateSettings& task, const ModelSettings& /*model*/, Planning& planning) {
  Study& study = planning.plan.study;
  study.cases = {{.realizations = *task.realizations}};
  plan_null_method(*task.null_method, planning);
  if (task.importance_sampling) plan_importance_sampling(planning);
  Texts levels;
  if (!task.keep_above.empty()) {
    study.keep_above = kept_levels(task, planning);
    study.kept_capacity = std::min(*task.keep_capacity, *task.realizations);
    for (const double level : study.keep_above) levels.push_back(text_of(level));
  } else if (task.keep_capacity.given()) {
    throw InputError("`keep-capacity` sizes the table of `keep-above`, which is not given"_msg);
  }
  planning.identify({{"keep-above", levels.empty() ? "none" : joined(levels, ",")}});
}

}  // namespace cwswarm

#include <algorithm>

#include "core/messages.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {
namespace {

void plan_sky_maps(const LocalizeSettings& task, Planning& planning) {
  Study& study = planning.plan.study;
  const bool from_prior =
      study.cases.front().injection.value().strength.kind == Strength::Kind::prior;
  if (!task.sky_maps) {
    if (task.prior_h0.given() && !from_prior && !study.has(Statistic::bayes) &&
        !task.search.prior.model) {
      throw InputError(
          "`prior-h0` does nothing here: it is for `sky-maps`, for `statistic bayes`, or for "
          "`source prior` with no `snr`, `h0` or `distance`"_msg);
    }
    return;
  }
  if (!sky_maps_available()) throw InputError("`sky-maps` needs a build with HEALPix"_msg);
  study.sky_maps = true;
  for (const Statistic mapped : {Statistic::earth, Statistic::marginal}) {
    check_searchable(mapped, study.search, planning.model.array.pulsars.size());
    if (!study.has(mapped)) study.statistics.push_back(mapped);
  }
  std::sort(study.statistics.begin(), study.statistics.end());
  if (!from_prior) {
    planning.plan.remarks.notes.emplace_back(
        "Credible regions hold the truth as often as they say only for sources drawn from the "
        "map's prior; `source prior` draws those, unless a strength is given."_msg);
  }
}

}  // namespace

void plan_jobs(const LocalizeSettings& task, const ModelSettings& model, Planning& planning) {
  const SourceRequest source = source_request(task.source, model, planning);
  planning.plan.study.cases = {{checked_injections(source, planning).front(), *task.realizations}};
  plan_sky_maps(task, planning);
  planning.identify(source_identity(source, planning.options));
}

}  // namespace cwswarm

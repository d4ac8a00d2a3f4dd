#include <fmt/format.h>

#include "core/messages.hpp"
#include "tasks/planning/plan.hpp"

namespace cwswarm {

void plan_null_method(NullMethod method, Planning& planning) {
  Study& study = planning.plan.study;
  if (method != NullMethod::noise && !planning.model.observed()) {
    throw InputError(fmt::format(
        "`null-method {}` rearranges observed residuals, and `array` has none; give `data`"_msg,
        name_of(method)));
  }
  for (const Statistic statistic : study.statistics) {
    if (const auto reason = why_null_is_meaningless(method, statistic, study.search,
                                                    planning.model.array.pulsars.size())) {
      throw InputError(
          fmt::format("`null-method {}` can give no probability for `statistic {}`: {}; leave that "
                      "statistic out, or use `null-method noise`"_msg,
                      name_of(method), info(statistic).name, *reason));
    }
  }
  study.null_method = method;
}

void plan_importance_sampling(Planning& planning) {
  Study& study = planning.plan.study;
  if (study.null_method != NullMethod::noise) {
    throw InputError(
        fmt::format("`importance-sampling` draws noise, and `null-method {}` does not"_msg,
                    name_of(study.null_method)));
  }
  if (planning.model.free_noise.draws > 0) {
    throw InputError(
        "`importance-sampling` needs fixed noise, and `noise-draws` or `noise-chain` varies it; "
        "leave one of them out"_msg);
  }
  for (const Statistic statistic : study.statistics) {
    const bool is_bayes = info(statistic).is_bayes_factor;
    if (is_bayes && study.search.prior.value().host_distance_mpc) {
      throw InputError(
          "`importance-sampling` cannot be trusted for `statistic bayes` at a known host; leave "
          "out `target-distance` and `target-redshift`, or calibrate without weights"_msg);
    }
    if (info(statistic).tail_shape &&
        !(is_bayes && study.search.prior.value().model->kernel != TunedKernel::sinusoids))
      continue;
    throw InputError(
        fmt::format("`importance-sampling` cannot be trusted for `statistic {}`{}: it raises the "
                    "noise at one frequency, and an evolving binary gathers noise from many. It is "
                    "for full, earth, marginal, fp, and bayes with `model steady`"_msg,
                    info(statistic).name, is_bayes ? " with `model evolving`"_msg : ""));
  }
  study.is_weighted = true;
}

}  // namespace cwswarm

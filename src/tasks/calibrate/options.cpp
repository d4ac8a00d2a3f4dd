
#include "tasks/planning/options.hpp"
#include "core/messages.hpp"
#include "tasks/commands.hpp"

namespace cwswarm {

OptionGroups own_options(CalibrateSettings& task) {
  return {
      {"Calibration",
       {job_count_option("realizations", task.realizations,
                         "The number of realizations without a source."),
        null_method_option(task.null_method),
        importance_sampling_option(task.importance_sampling),
        {.name = "keep-above",
         .member = task.keep_above,
         .type = OptionType::text,
         .value_name = "X",
         .help = "Count every realization, but search and store only what can exceed X. Give one X "
                 "for each statistic, in the order of `statistic` or as in full=80,earth=55."_msg,
         .arity = Arity::list},
        {.name = "keep-capacity",
         .member = task.keep_capacity,
         .type = OptionType::count,
         .help = "The number of exceedances that `keep-above` has room for."_msg,
         .min = 1,
         .max = 1e10,
         .in_identity = false}}}};
}

}  // namespace cwswarm

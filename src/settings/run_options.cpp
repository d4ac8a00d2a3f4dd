#include "core/messages.hpp"
#include "settings/options.hpp"

namespace cwswarm {

OptionGroup run_options(RunControl& control, const Task& task) {
  const bool is_campaign = !takes_data_sets(task);
  const char* out_help =
      is_campaign ? "The result file. If it exists, its campaign is resumed or extended."
      : std::holds_alternative<PosteriorSettings>(task)
          ? "Keep the runs and the samples in this file. If it exists, it is resumed."
          : "Keep the candidate, its checks and any calibration in this file.";
  OptionGroup group{
      "Output and resources",
      {{.name = "out",
        .member = control.out,
        .type = OptionType::output_path,
        .value_name = "FILE.h5",
        .help = out_help},
       {.name = "overwrite",
        .member = control.overwrite,
        .help = "Replace `out`, unless it holds an unfinished run of this very campaign."_msg},
       {.name = "threads",
        .member = control.threads,
        .type = OptionType::count,
        .help = "Threads, which share out the jobs; under mpirun or srun, OpenMP threads in each "
                "rank. They never change a result.",
        .min = 1,
        .max = 1024},
       {.name = "max-time",
        .member = control.max_time_s,
        .type = OptionType::duration,
        .help = "Stop running jobs this long after the start, with exit status 75.",
        .min = 0,
        .min_excluded = true},
       {.name = "simd",
        .member = control.simd,
        .type = OptionType::text,
        .value_name = "NAME",
        .help = "The instruction set, such as AVX2. By default that of the file being resumed, or "
                "the best that every rank has."},
       {.name = "quiet", .member = control.quiet, .help = "Show no progress."}}};
  const std::vector<Option> of_campaigns{
      {.name = "shard",
       .member = control.shard,
       .type = OptionType::text,
       .value_name = "I/N",
       .help = "Run one of N parts, for merge to join. Number them from 0 or from 1."},
      {.name = "stripe-count",
       .member = control.stripe_count,
       .type = OptionType::count,
       .help = "On Lustre, spread a new result file over this many storage targets.",
       .min = 1,
       .max = 2000},
      {.name = "stripe-size",
       .member = control.stripe_size_mib,
       .type = OptionType::count,
       .value_name = "MIB",
       .help = "On Lustre, the size of a new result file's stripes in MiB.",
       .min = 1,
       .max = 1024},
      {.name = "io-hint",
       .member = control.io_hints,
       .type = OptionType::text,
       .value_name = "KEY=VALUE",
       .help = "Hints for MPI-IO.",
       .arity = Arity::words}};
  if (is_campaign)
    group.options.insert(group.options.end(), of_campaigns.begin(), of_campaigns.end());
  // None of these is part of what a result file must record to be made again.
  for (Option& option : group.options) option.in_config = false;
  return group;
}

}  // namespace cwswarm

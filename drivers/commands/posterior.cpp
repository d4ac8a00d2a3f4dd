#include "commands/data_sets.hpp"
#include "commands/task_command.hpp"
#include "report/document.hpp"
#include "tasks/results/report.hpp"
#include "tasks/results/sections.hpp"
#include "tasks/search/result.hpp"

namespace cwswarm {
namespace {

int run_posterior(const Invocation& call, const Request& request, RunControl control) {
  const auto& task = std::get<PosteriorSettings>(request.task);
  attach_terminal(control);
  return for_each_data_set(call, request, task.sky_map, control, [&](const Analysis& analysis) {
    const Table table = analysis.posterior(task, control);
    if (table.was_stopped()) return false;
    call.executor.on_root([&] {
      if (!task.sky_map.empty())
        draw_sky_map(stored_sky_map(table.records()), analysis, task.sky_map);
      call.print(control.out.empty()
                     ? summarise(table.records(), data_name(analysis.content().model)).summary()
                     : table.report());
    });
    return true;
  });
}

}  // namespace

Command posterior_command() {
  return task_command(
      {.summary = "Give the Bayes factor, the posterior and upper limits of a data set",
       .description =
           "Samples the posterior of one binary, with every pulsar's phase and distance averaged "
           "out. Prints ln B with its error, each parameter's median and interval, and against "
           "frequency ln B and the 95% limit on h0. Each folder is one data set, and files named "
           "together form one.",
       .operands = "PATH...",
       .example = "cwswarm posterior virgo --fmax 100nHz --out posterior.h5"},
      PosteriorSettings(), run_posterior);
}

}  // namespace cwswarm

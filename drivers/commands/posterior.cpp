#include "analysis/search_result.hpp"
#include "commands/data_sets.hpp"
#include "commands/task_command.hpp"
#include "figures/figures.hpp"
#include "report/document.hpp"
#include "report/report.hpp"

namespace cwswarm {
namespace {

int run_posterior(const Invocation& call, const Request& request, RunControl control) {
  const auto& task = std::get<PosteriorSettings>(request.task);
  attach_terminal(control);
  std::vector<Analysis> analyses = analyses_for(call, request, task.sky_map, control);
  for (std::size_t i = 0; i < analyses.size(); ++i) {
    if (i > 0 && !call.general.json) call.print("");
    const Analysis analysis = std::move(analyses[i]);  // so that its memory is freed in turn
    if (call.general.check) {
      call.print(analysis.estimate(task, control));
      continue;
    }
    const Table table = analysis.posterior(task, control);
    if (table.was_stopped()) return exit_stopped;
    call.executor.on_root([&] {
      if (!task.sky_map.empty())
        draw_sky_map(stored_sky_map(table.records()), analysis, task.sky_map);
      call.print(control.out.empty()
                     ? summarise(table.records(), data_name(analysis.content().model)).summary()
                     : table.report());
    });
  }
  return exit_done;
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

#include "analysis/search_result.hpp"
#include "commands/data_sets.hpp"
#include "commands/task_command.hpp"

namespace cwswarm {
namespace {

int run_search(const Invocation& call, const Request& request, RunControl control) {
  const auto& task = std::get<CandidateSettings>(request.task);
  check_candidate_settings(task);
  control.on_note = print_note;
  control.on_warning = print_warning;
  if (task.calibrate) attach_terminal(control);
  std::vector<Analysis> analyses = analyses_for(call, request, task.sky_map, control);
  for (std::size_t i = 0; i < analyses.size(); ++i) {
    if (i > 0 && !call.general.json) call.print("");
    const Analysis analysis =
        std::move(analyses[i]);  // so that its memory is freed before the next
    if (call.general.check) {
      call.print(analysis.estimate(task, control));
      continue;
    }
    const SearchResult result = analysis.search(task, control);
    call.executor.on_root([&] {
      const SearchResult::Content& found = result.content();
      const std::string figure = task.sky_map.empty() ? ""
                                                      : draw_sky_map(found.observed.sky_map.value(),
                                                                     analysis, task.sky_map);
      call.print(call.general.json ? search_json(found)
                                   : search_text(found, figure, trusted_position(found)));
    });
    if (result.was_stopped()) return exit_stopped;
  }
  return exit_done;
}

}  // namespace

Command search_command() {
  return task_command(
      {.summary = "Find the best candidate in a data set",
       .description =
           "Maximises each statistic over frequency, position and source parameters. Each "
           "folder is one data set, and files named together form one.",
       .operands = "PATH...",
       .example = "cwswarm search virgo --statistic full,marginal --calibrate 1000"},
      CandidateSettings(), run_search);
}

}  // namespace cwswarm

#include "commands/data_sets.hpp"
#include "commands/task_command.hpp"
#include "tasks/search/result.hpp"

namespace cwswarm {
namespace {

int run_search(const Invocation& call, const Request& request, RunControl control) {
  const auto& task = std::get<CandidateSettings>(request.task);
  check_candidate_settings(task);
  control.on_note = print_note;
  control.on_warning = print_warning;
  if (task.calibrate) attach_terminal(control);
  return for_each_data_set(call, request, task.sky_map, control, [&](const Analysis& analysis) {
    const SearchResult result = analysis.search(task, control);
    call.executor.on_root([&] {
      const SearchResult::Content& found = result.content();
      const std::string figure = task.sky_map.empty() ? ""
                                                      : draw_sky_map(found.observed.sky_map.value(),
                                                                     analysis, task.sky_map);
      call.print(call.general.json ? search_json(found) : search_text(found, figure));
    });
    return !result.was_stopped();
  });
}

}  // namespace

Command search_command() {
  return task_command(
      {.summary = "Find the best candidate in a data set",
       .description =
           "Maximises each statistic over frequency, position and source parameters. Each "
           "folder is one data set, and files named together form one.",
       .operands = "PATH...",
       .example = "cwswarm search virgo --calibrate 1000"},
      CandidateSettings(), run_search);
}

}  // namespace cwswarm

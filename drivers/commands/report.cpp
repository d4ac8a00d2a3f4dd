#include "command.hpp"
#include "settings/options.hpp"

namespace cwswarm {

Command report_command() {
  const auto settings = std::make_shared<ReportSettings>();
  return {.name = "report",
          .summary = "Print the numbers in a result file",
          .description =
              "Prints thresholds, localisation errors, detection probabilities or limits, "
              "as the file's campaign calls for. A file that is unfinished or still being "
              "written is read as far as it goes.",
          .operands = "FILE.h5",
          .example = "cwswarm report null.h5 --statistic full --value 68.2",
          .groups = report_options(*settings),
          .run = [=](const Invocation& call) {
            call.executor.on_root(
                [&] { call.print(open_table(call.result_operand()).report(*settings)); });
            return exit_done;
          }};
}

}  // namespace cwswarm

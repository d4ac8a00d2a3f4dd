#include "command.hpp"

namespace cwswarm {

Command simulate_command();
Command search_command();
Command calibrate_command();
Command localize_command();
Command roc_command();
Command survey_command();
Command limit_command();
Command report_command();
Command plot_command();
Command merge_command();

const std::vector<Command>& commands() {
  // clang-format off
  static const std::vector<Command> table{
      simulate_command(),
      search_command(),
      calibrate_command(),
      localize_command(),
      roc_command(),
      survey_command(),
      limit_command(),
      report_command(),
      plot_command(),
      merge_command(),
  };
  // clang-format on
  return table;
}

}  // namespace cwswarm

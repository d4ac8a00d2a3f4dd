#include "command.hpp"

namespace cwswarm {

Command report_command();
Command plot_command();

const std::vector<Command>& commands() {
  static const std::vector<Command> table{report_command(), plot_command()};
  return table;
}

}  // namespace cwswarm

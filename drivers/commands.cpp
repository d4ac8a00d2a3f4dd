#include "command.hpp"

namespace cwswarm {

const std::vector<Command>& commands() {
  static const std::vector<Command> table{};
  return table;
}

}  // namespace cwswarm

#pragma once

#include <string>

#include "command.hpp"

namespace cwswarm {

std::string program_help();
std::string command_help(const Command& command);

}  // namespace cwswarm

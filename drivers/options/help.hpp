#pragma once

#include <string>

#include "command.hpp"

namespace cwswarm {

/// "--snr X,...", as --help shows it.
std::string option_synopsis(const Option& option);

/// The command's own options, then the general ones.
OptionGroups documented_options(const Command& command);

std::string program_help();
std::string command_help(const Command& command);

}  // namespace cwswarm

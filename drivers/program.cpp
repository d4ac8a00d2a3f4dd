#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "command.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "options/command_line.hpp"
#include "options/help.hpp"

namespace cwswarm {
namespace {

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const Command& command : commands()) names.push_back(command.name);
  return names;
}

Command command_named(const std::string& name) {
  for (const Command& command : commands()) {
    if (command.name == name) return command;
  }
  const std::string hint = suggestion(name, command_names(), "");
  throw InputError(
      fmt::format("{} is not a command{}", in_quotes(name),
                  hint.empty() ? "; the commands are " + joined(command_names(), ", ") : hint));
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int run_command(const Command& command, const std::vector<std::string>& words,
                const Executor& executor) {
  // One config file can serve several commands, each in a section of its name.
  std::vector<std::string> other_commands = command_names();
  std::erase(other_commands, command.name);
  Invocation call{.command_name = command.name,
                  .command_line = "cwswarm " + shell_line(words),
                  .executor = executor};
  executor.together([&] {
    call.parsed = parse_options(command.groups + OptionGroups{general_options(call.general)},
                                {words.begin() + 1, words.end()}, other_commands);
    if (command.operands.empty() && !call.parsed.operands.empty()) {
      throw InputError(
          fmt::format("{} belongs to no option, and {} takes only options; write a list with "
                      "commas, and a quantity with no space before its unit",
                      in_quotes(call.parsed.operands.front()), command.name));
    }
  });
  for (const std::string& warning : call.parsed.warnings) print_warning(warning);
  return command.run(call);
}

int dispatch(const std::vector<std::string>& words, const Executor& executor) {
  const Invocation console{.executor = executor};
  if (words.empty()) {
    if (executor.is_root()) std::fputs(program_help().c_str(), stderr);
    return exit_bad_input;
  }
  if (words[0] == "--version") {
    console.print("cwswarm " CWSWARM_VERSION);
  } else if (words[0] == "help" || asks_for_help(words[0])) {
    console.print(words.size() > 1 ? command_help(command_named(words[1])) : program_help());
  } else if (std::any_of(words.begin(), words.end(), asks_for_help)) {
    console.print(command_help(command_named(words[0])));
  } else {
    return run_command(command_named(words[0]), words, executor);
  }
  return exit_done;
}

}  // namespace

int run_program(const std::vector<std::string>& words) {
  return run_as_program([&](const Executor& executor) { return dispatch(words, executor); });
}

}  // namespace cwswarm

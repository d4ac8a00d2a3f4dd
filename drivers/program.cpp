#include <fmt/core.h>

#include <algorithm>

#include "command.hpp"
#include "command_line.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "help.hpp"
#include "option_values.hpp"
#include "run/session.hpp"

namespace cwswarm {
namespace {

std::vector<std::string> command_names() {
  std::vector<std::string> names;
  for (const Command& command : commands()) names.push_back(command.name);
  return names;
}

const Command& command_named(const std::string& name) {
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
                const Session& session) {
  // One config file can serve several commands, each in a section of its name.
  std::vector<std::string> other_commands = command_names();
  std::erase(other_commands, command.name);
  std::optional<Options> options;
  session.together([&] {
    options.emplace(command.all_options(), std::vector(words.begin() + 1, words.end()),
                    other_commands);
    if (command.operands.empty() && !options->operands().empty()) {
      throw InputError(
          fmt::format("{} belongs to no option, and {} takes only options; write a list with "
                      "commas, and a quantity with no space before its unit",
                      in_quotes(options->operands().front()), command.name));
    }
  });
  for (const std::string& warning : options.value().warnings()) session.warn(warning);
  return command.run({.command_name = command.name,
                      .command_line = "cwswarm " + shell_line(words),
                      .options = options.value(),
                      .session = session,
                      .console = Console(session.is_root())});
}

int dispatch(const std::vector<std::string>& words, const Session& session) {
  const Console console(session.is_root());
  if (words.empty()) {
    console.note(program_help());
    return exit_bad_input;
  }
  if (words[0] == "--version") {
    console.print("cwswarm " CWSWARM_VERSION);
  } else if (words[0] == "help" || asks_for_help(words[0])) {
    console.print(words.size() > 1 ? command_help(command_named(words[1])) : program_help());
  } else if (std::any_of(words.begin(), words.end(), asks_for_help)) {
    console.print(command_help(command_named(words[0])));
  } else {
    return run_command(command_named(words[0]), words, session);
  }
  return exit_done;
}

}  // namespace

int run_program(const std::vector<std::string>& words) {
  return Session::run([&](const Session& session) { return dispatch(words, session); });
}

}  // namespace cwswarm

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

/// What the ranks must share to take the same steps. Each may have its own copy of the input, whose
/// content is compared once it has been read.
std::vector<Setting> settings_for_all_ranks(const std::string& command,
                                            const OptionGroups& groups) {
  std::vector<Setting> settings{{"the command", command}};
  for (const std::string& name : option_names(groups)) {
    if (is_one_of(name, "config threads max-time quiet")) continue;
    const Option& option = *find_option(groups, name);
    if (option.type != OptionType::input_path && option.type != OptionType::output_path) {
      settings.push_back(option.setting());
    } else {
      settings.push_back({"the number of paths in --" + name, text_of(option.values().size())});
    }
  }
  return settings;
}

int run_command(const Command& command, const std::vector<std::string>& words,
                const Executor& executor) {
  // One config file can serve several commands, each in a section of its name.
  std::vector<std::string> other_commands = command_names();
  std::erase(other_commands, command.name);
  Invocation call{.command_name = command.name,
                  .command_line = "cwswarm " + shell_line(words),
                  .executor = executor};
  const OptionGroups groups = command.groups + OptionGroups{general_options(call.general)};
  executor.together([&] {
    call.parsed = parse_options(groups, {words.begin() + 1, words.end()}, other_commands);
    if (command.operands.empty() && !call.parsed.operands.empty()) {
      throw InputError(
          fmt::format("{} belongs to no option, and {} takes only options; write a list with "
                      "commas, and a quantity with no space before its unit",
                      in_quotes(call.parsed.operands.front()), command.name));
    }
  });
  executor.require_same(settings_for_all_ranks(command.name, groups));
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

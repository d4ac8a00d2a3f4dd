#include "options/help.hpp"

#include <fmt/core.h>

#include "core/messages.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t help_indent = 30;

/// Words from column `indent` on, after `lead`, which gets its own line if it reaches that far.
std::string wrapped_after(const std::string& lead, const std::string& text, std::size_t indent) {
  const bool lead_fits = lead.size() + 2 <= indent;
  return fmt::format("{}{:{}}{}", lead_fits ? "" : lead + "\n", lead_fits ? lead : "", indent,
                     wrapped(spelled(text), indent));
}

}  // namespace

std::string option_synopsis(const Option& option) {
  if (option.type == OptionType::flag) return "--" + option.name;
  const std::string value = value_name_of(option);
  const char* more = option.arity == Arity::list    ? ",..."
                     : option.arity == Arity::words ? "..."
                                                    : "";
  return fmt::format("--{} {}{}", option.name, value, value.ends_with("...") ? "" : more);
}

OptionGroups documented_options(const Command& command) {
  static GeneralOptions defaults;
  return command.groups + OptionGroups{general_options(defaults)};
}

std::string program_help() {
  std::string help =
      "cwswarm finds and locates continuous gravitational waves in pulsar timing data.\n"
      "It runs alone, under mpirun or under srun.\n\n"
      "Usage: cwswarm COMMAND [OPTION]...\n\n";
  for (const Command& command : commands()) {
    help += wrapped_after("  " + command.name, command.summary, 14);
  }
  return help +
         "\n`cwswarm COMMAND --help` lists a command's options; `cwswarm --version` prints the "
         "version.\nExit status: 0 done; 1 failed while running; 2 bad options or input; 75 "
         "stopped early, so run\nthe same command again to go on.\n";
}

std::string command_help(const Command& command) {
  std::string help = fmt::format("Usage: cwswarm {}{}{} [OPTION]...\n\n{}", command.name,
                                 command.operands.empty() ? "" : " ", command.operands,
                                 wrapped(command.description));
  if (!command.example.empty()) help += fmt::format("\n  {}\n", command.example);
  for (const OptionGroup& group : documented_options(command)) {
    help += fmt::format("\n{}:\n", group.title);
    for (const Option& option : group.options) {
      help +=
          wrapped_after("  " + option_synopsis(option), option_description(option), help_indent);
    }
  }
  return help;
}

}  // namespace cwswarm

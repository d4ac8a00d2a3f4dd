// Writes what follows from the declarations of the options:
//   write_manual MANUAL_PAGE BASH_COMPLETION   for the build
//   write_manual MARKDOWN_PAGE                 renews the page's tables of options

#include <fmt/core.h>

#include <boost/algorithm/string/replace.hpp>
#include <cstdio>
#include <fstream>

#include "command.hpp"
#include "core/messages.hpp"
#include "manual/reference_page.hpp"
#include "options/help.hpp"

namespace cwswarm {
namespace {

/// One line of text that roff prints as it stands.
std::string roff(const std::string& text) {
  std::string line = spelled(text);
  for (const auto& [from, to] : {std::pair{"\\", "\\e"}, {"-", "\\-"}, {"\n", " "}})
    boost::replace_all(line, from, to);
  return "\\&" + line + '\n';
}

std::string roff_item(const std::string& term, const std::string& text) {
  return fmt::format(".TP\n.B\n{}{}", roff(term), roff(text));
}

std::string command_section(const Command& command) {
  std::string section = fmt::format(".SH CWSWARM {} {}\n{}", command.name, command.operands,
                                    roff(command.description));
  if (!command.example.empty()) section += fmt::format(".IP\n{}", roff(command.example));
  for (const OptionGroup& group : documented_options(command)) {
    section += fmt::format(".SS {}", roff(group.title));
    for (const Option& option : group.options) {
      section += roff_item(option_synopsis(option), option_description(option));
    }
  }
  return section;
}

std::string manual_page() {
  std::string page = ".TH CWSWARM 1 \"\" \"cwswarm " CWSWARM_VERSION R"("
.nh
.ad l
.SH NAME
cwswarm \- find and locate continuous gravitational waves in pulsar timing data
.SH SYNOPSIS
.RB [ mpirun " | " srun ]
.B cwswarm
.I command
.RI [ option ]...
.SH COMMANDS
)";
  for (const Command& command : commands()) page += roff_item(command.name, command.summary);
  page += ".SH EXIT STATUS\n";
  page += roff_item("0", "Done.");
  page += roff_item("1", "Failed while running.");
  page += roff_item("2", "Bad options or input.");
  page += roff_item("75", "Stopped early. Run the same command again to go on.");
  page += ".SH SIGNALS\nSIGUSR1, SIGTERM and SIGINT stop a campaign and keep its finished jobs.\n";
  for (const Command& command : commands()) page += command_section(command);
  return page;
}

/// The cases of "COMMAND PREVIOUS_WORD". Bash falls back on file names if there are no words.
std::string completion_cases(const Command& command) {
  std::string cases;
  std::string names;
  for (const OptionGroup& group : documented_options(command)) {
    for (const Option& option : group.options) {
      names += fmt::format(" --{}", option.name);
      if (option.type == OptionType::flag) continue;
      cases += fmt::format("    '{} --{}') words='{}' ;;\n", command.name, option.name,
                           joined(option.choices, " "));
    }
  }
  return cases +
         fmt::format("    '{} '*) [[ $word != -* ]] || words='{}' ;;\n", command.name, names);
}

std::string bash_completion() {
  std::string names = "help --help --version";
  std::string cases;
  for (const Command& command : commands()) {
    names += fmt::format(" {}", command.name);
    cases += completion_cases(command);
  }
  return fmt::format(R"(# shellcheck shell=bash
_cwswarm() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} command=${{COMP_WORDS[1]}} words='' before=''
  [ "$COMP_CWORD" -gt 1 ] || command=help
  # In a list such as full,earth only the last item is completed.
  [[ $word != *,* ]] || before=${{word%,*}},
  case "$command ${{COMP_WORDS[COMP_CWORD - 1]}}" in
    'help '*) words='{}' ;;
{}  esac
  COMPREPLY=()
  while read -r word; do
    COMPREPLY+=("$before$word")
  done < <(compgen -W "$words" -- "${{word##*,}}")
}}
complete -o default -F _cwswarm cwswarm
)",
                     names, cases);
}

bool write_text(const char* path, const std::string& text) {
  if (std::ofstream(path) << text << std::flush) return true;
  std::perror(path);
  return false;
}

}  // namespace
}  // namespace cwswarm

int main(int argc, char** argv) {
  using namespace cwswarm;
  if (argc == 2) {
    std::ifstream page(argv[1]);
    return page && write_text(argv[1], with_option_tables(page)) ? 0 : 1;
  }
  if (argc != 3) return 2;
  return write_text(argv[1], manual_page()) && write_text(argv[2], bash_completion()) ? 0 : 1;
}

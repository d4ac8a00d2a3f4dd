#include "manual/reference_page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "core/messages.hpp"
#include "options/help.hpp"

namespace cwswarm {
namespace {

struct OptionRow {
  std::string group;
  std::string name;
  std::string synopsis;
  std::string description;
  Texts commands;
  bool is_printed = false;
};

std::string as_code(const std::string& setting, const std::string& value) {
  return "`" + spelled(named(setting, value)) + "`";
}

/// One for each option, or several if commands differ in what they say of it.
std::vector<OptionRow> option_rows() {
  std::vector<OptionRow> rows;
  // The campaigns come first, since their groups decide in which table an option stands.
  std::vector<Command> all = commands();
  std::rotate(all.begin(), std::ranges::find(all, "calibrate", &Command::name), all.end());
  for (const Command& command : all) {
    for (const OptionGroup& group : documented_options(command)) {
      for (const Option& option : group.options) {
        OptionRow own{group.title, option.name, option_synopsis(option),
                      spelled(option_description(option), as_code)};
        auto row = std::ranges::find_if(rows, [&](const OptionRow& other) {
          return other.synopsis == own.synopsis && other.description == own.description;
        });
        if (row == rows.end()) {
          const auto namesake =
              std::ranges::find(rows.rbegin(), rows.rend(), own.name, &OptionRow::name);
          if (namesake != rows.rend()) own.group = namesake->group;
          row = rows.insert(namesake == rows.rend() ? rows.end() : namesake.base(), own);
        }
        row->commands.push_back(command.name);
      }
    }
  }
  return rows;
}

std::string commands_cell(const Texts& names) {
  if (names.size() == commands().size()) return "all";
  Texts campaigns;
  for (const Command& command : campaign_commands()) campaigns.push_back(command.name);
  return boost::replace_all_copy(joined(names, ", "), joined(campaigns, ", "), "campaigns");
}

/// Of the rows that no table has yet, those of these groups, or with "the rest" all of them.
std::string option_table(std::vector<OptionRow>& rows, const Texts& groups) {
  const auto cell = [](const std::string& text) {
    return boost::replace_all_copy(text, "|", "\\|");
  };
  std::string table = "| option | commands | meaning |\n| --- | --- | --- |\n";
  for (const std::string& group : groups) {
    for (OptionRow& row : rows) {
      if (row.is_printed || (group != row.group && group != "the rest")) continue;
      row.is_printed = true;
      table += fmt::format("| `{}` | {} | {} |\n", cell(row.synopsis), commands_cell(row.commands),
                           cell(row.description));
    }
  }
  return table;
}

}  // namespace

std::string with_option_tables(std::istream& page) {
  constexpr std::string_view start = "<!-- generated options: ";
  constexpr std::string_view end = " -->";
  std::vector<OptionRow> rows = option_rows();
  std::string text;
  bool is_in_table = false;
  for (std::string line; std::getline(page, line);) {
    is_in_table = is_in_table && line.starts_with('|');
    if (!is_in_table) text += line + '\n';
    if (!line.starts_with(start)) continue;
    const std::string groups = line.substr(start.size(), line.size() - start.size() - end.size());
    text += option_table(rows, split(groups, ';'));
    is_in_table = true;
  }
  return text;
}

}  // namespace cwswarm

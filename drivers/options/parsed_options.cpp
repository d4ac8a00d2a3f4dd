#include "options/parsed_options.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/text/config_file.hpp"
#include "options/command_line.hpp"

namespace cwswarm {
namespace {

struct GivenOption {
  Texts typed;
  Values checked;
  bool from_config = false;
};

using GivenOptions = std::map<std::string, GivenOption>;

/// `place` starts the message if there is no such option.
const Option& option_named(const OptionGroups& groups, const std::string& name, const char* dashes,
                           std::string_view place = "") {
  if (const Option* option = find_option(groups, name)) return *option;
  const std::string hint = suggestion(name, option_names(groups), dashes);
  throw InputError(fmt::format("{}this command has no option {}{}", place, in_quotes(dashes + name),
                               hint.empty() ? "; --help lists those it has" : hint));
}

void add_values(const Option& option, const Texts& values, const std::string& item,
                GivenOption& given) {
  if (!given.typed.empty() && option.arity != Arity::words)
    throw InputError(item + " is given twice");
  given.typed.insert(given.typed.end(), values.begin(), values.end());
  for (Value& value : checked_values(option, values, item))
    given.checked.push_back(std::move(value));
}

void read_config(const OptionGroups& groups, const std::string& path, const Texts& skipped_sections,
                 GivenOptions& given) {
  for (const ConfigEntry& line : read_config_file(path)) {
    if (std::ranges::count(skipped_sections, line.section) > 0) continue;
    const std::string place = fmt::format("{}:{}: ", printable(path), line.line);
    // A misspelt section would apply to every command.
    if (const std::string hint = suggestion(line.section, skipped_sections, ""); !hint.empty()) {
      throw InputError(
          fmt::format("{}the section {} is not a command{}", place, in_quotes(line.section), hint));
    }
    const Option& option = option_named(groups, line.key, "", place);
    if (line.key == "config" || line.key == "help") {
      throw InputError(place + line.key + " belongs on the command line");
    }
    GivenOption& target =
        given.try_emplace(line.key, GivenOption{.from_config = true}).first->second;
    if (target.from_config) add_values(option, {line.value}, place + line.key, target);
  }
  std::erase_if(given, [&](const auto& one) {
    return find_option(groups, one.first)->type == OptionType::flag &&
           !std::get<bool>(one.second.checked.at(0));
  });
}

/// An option of the config file gives way to one on the command line that contradicts it.
Texts drop_overruled(const OptionGroups& groups, const std::string& config, GivenOptions& given) {
  Texts warnings;
  for (const std::string& name : option_names(groups)) {
    for (const std::string& other : find_option(groups, name)->excludes) {
      if (!given.contains(name) || !given.contains(other) ||
          given[name].from_config == given[other].from_config)
        continue;
      const auto [loser, winner] =
          given[name].from_config ? std::pair{name, other} : std::pair{other, name};
      warnings.push_back(fmt::format("{} in {} is not used, because --{} contradicts it", loser,
                                     printable(config), winner));
      given.erase(loser);
    }
  }
  return warnings;
}

std::string operand_option(const OptionGroups& groups) {
  for (const Option& option : all_options(groups)) {
    if (option.takes_operands) return option.name;
  }
  return "";
}

}  // namespace

ParsedOptions parse_options(const OptionGroups& groups, const Texts& words,
                            const Texts& skipped_sections) {
  ParsedOptions parsed;
  GivenOptions given;
  for (TypedOption& typed : split_command_line(groups, words)) {
    if (typed.name.empty()) typed.name = operand_option(groups);
    if (typed.name.empty()) {
      parsed.operands.insert(parsed.operands.end(), typed.values.begin(), typed.values.end());
      continue;
    }
    const Option& option = option_named(groups, typed.name, "--");
    add_values(option, option.type == OptionType::flag ? Texts{"true"} : typed.values,
               "--" + typed.name, given[typed.name]);
  }
  if (given.contains("config")) {
    const std::string config = text_of(given["config"].checked.front());
    read_config(groups, config, skipped_sections, given);
    parsed.warnings = drop_overruled(groups, config, given);
  }
  for (const auto& [name, values] : given) {
    find_option(groups, name)->assign(values.checked);
    parsed.as_typed[name] = values.typed;
  }
  validate(groups);
  return parsed;
}

}  // namespace cwswarm

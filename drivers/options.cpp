#include "options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <utility>

#include "command_line.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/text/config_file.hpp"
#include "option_values.hpp"

namespace cwswarm {
namespace {

/// A name that is no file, such as that of a built-in array, stays as it is, even beside a folder
/// of that name.
std::string path_from_anywhere(const Option& option, const std::string& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) return path;
  if (option.value_name.ends_with("FILE") && std::filesystem::is_directory(path, error))
    return path;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  return error ? path : absolute.string();
}

}  // namespace

Options::Options(const std::vector<OptionGroup>& groups, const std::vector<std::string>& words,
                 const std::vector<std::string>& skipped_sections) {
  std::string operand_option;
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      if (option.takes_operands) operand_option = option.name;
      if (declares(option.name)) throw std::logic_error("--" + option.name + " is declared twice");
      reset(entries_.emplace_back(Entry{.option = option}));
    }
  }
  for (TypedOption& typed : split_command_line(groups, words)) {
    if (typed.name.empty()) typed.name = operand_option;
    if (typed.name.empty()) {
      operands_.insert(operands_.end(), typed.values.begin(), typed.values.end());
      continue;
    }
    if (!declares(typed.name)) throw InputError(unknown(typed.name, "--"));
    Entry& target = entry(typed.name);
    if (target.origin == Origin::command_line) {
      if (target.option.arity != Arity::words) {
        throw InputError(fmt::format("--{} is given twice", typed.name));
      }
      typed.values.insert(typed.values.begin(), target.typed.begin(), target.typed.end());
    }
    if (target.option.type == OptionType::flag) typed.values = {"true"};
    assign(target, typed.values, Origin::command_line, "--" + typed.name);
  }
  if (given("config")) read_config(text("config"), skipped_sections);
  settle_conflicts();
}

void Options::assign(Entry& target, const std::vector<std::string>& typed, Origin origin,
                     const std::string& item) {
  target.values = checked_values(target.option, typed, item);
  target.typed = typed;
  target.origin = origin;
  if (target.option.type == OptionType::flag && target.values.at(0) == "false") reset(target);
}

void Options::reset(Entry& target) {
  const Option& option = target.option;
  target.origin = Origin::fallback;
  target.typed.clear();
  if (!option.fallback.empty()) target.typed = {option.fallback};
  target.values = checked_values(option, target.typed, "the default of --" + option.name);
}

std::string Options::unknown(const std::string& name, const std::string& dashes) const {
  std::vector<std::string> names;
  names.reserve(entries_.size());
  for (const Entry& known : entries_) names.push_back(known.option.name);
  const std::string hint = suggestion(name, names, dashes);
  return fmt::format("this command has no option {}{}", in_quotes(dashes + name),
                     hint.empty() ? "; --help lists those it has" : hint);
}

void Options::read_config(const std::string& path,
                          const std::vector<std::string>& skipped_sections) {
  std::map<std::string, std::vector<std::string>> seen;
  for (const ConfigEntry& line : read_config_file(path)) {
    if (std::count(skipped_sections.begin(), skipped_sections.end(), line.section) > 0) continue;
    const std::string place = fmt::format("{}:{}: ", printable(path), line.line);
    // A misspelt section would apply to every command.
    if (const std::string hint = suggestion(line.section, skipped_sections, ""); !hint.empty()) {
      throw InputError(
          fmt::format("{}the section {} is not a command{}", place, in_quotes(line.section), hint));
    }
    if (!declares(line.key)) throw InputError(place + unknown(line.key, ""));
    if (line.key == "config" || line.key == "help") {
      throw InputError(place + line.key + " belongs on the command line");
    }
    Entry& target = entry(line.key);
    std::vector<std::string>& values = seen[line.key];
    if (!values.empty() && target.option.arity != Arity::words) {
      throw InputError(place + line.key + " is given twice");
    }
    values.push_back(line.value);
    if (target.origin != Origin::command_line) {
      assign(target, values, Origin::config, place + line.key);
    }
  }
}

void Options::settle_conflicts() {
  for (const bool refuse : {false, true}) {
    for (Entry& one : entries_) {
      for (const std::string& name : one.option.excludes) {
        if (one.origin == Origin::fallback || !given(name)) continue;
        Entry& other = entry(name);
        if (one.origin != other.origin) {
          Entry& loser = one.origin == Origin::config ? one : other;
          const Entry& winner = one.origin == Origin::config ? other : one;
          warnings_.push_back(fmt::format("{} in {} is not used, because --{} contradicts it",
                                          loser.option.name, printable(text("config")),
                                          winner.option.name));
          reset(loser);
        } else if (refuse) {
          throw InputError(fmt::format("--{} and --{} contradict each other: {}", one.option.name,
                                       name, one.option.conflict));
        }
      }
    }
  }
}

bool Options::belongs_in_config(const Entry& known) const {
  const auto excludes = [](const Entry& one, const Entry& other) {
    const std::vector<std::string>& names = one.option.excludes;
    return std::find(names.begin(), names.end(), other.option.name) != names.end();
  };
  const auto overrules = [&](const Entry& other) {
    return other.origin != Origin::fallback && (excludes(known, other) || excludes(other, known));
  };
  return known.option.in_config && !known.values.empty() &&
         std::none_of(entries_.begin(), entries_.end(), overrules);
}

const Options::Entry& Options::entry(std::string_view name) const {
  for (const Entry& known : entries_) {
    if (known.option.name == name) return known;
  }
  throw std::logic_error(fmt::format("--{} is not declared", name));
}

Options::Entry& Options::entry(std::string_view name) {
  return const_cast<Entry&>(std::as_const(*this).entry(name));
}

bool Options::declares(std::string_view name) const {
  return std::any_of(entries_.begin(), entries_.end(),
                     [&](const Entry& known) { return known.option.name == name; });
}

bool Options::given(std::string_view name) const {
  return declares(name) && entry(name).origin != Origin::fallback;
}

bool Options::flag(std::string_view name) const { return !texts(name).empty(); }

const std::vector<std::string>& Options::texts(std::string_view name) const {
  return entry(name).values;
}

const std::string& Options::text(std::string_view name) const {
  const std::vector<std::string>& values = texts(name);
  if (values.empty()) throw std::logic_error(fmt::format("--{} has no value", name));
  return values.front();
}

double Options::number(std::string_view name) const { return parse_number(text(name)).value(); }

std::uint64_t Options::count(std::string_view name) const { return std::stoull(text(name)); }

std::vector<double> Options::numbers(std::string_view name) const {
  std::vector<double> values;
  for (const std::string& value : texts(name)) values.push_back(parse_number(value).value());
  return values;
}

std::optional<double> Options::optional_number(std::string_view name) const {
  if (texts(name).empty()) return std::nullopt;
  return number(name);
}

Setting Options::setting(std::string_view name) const {
  const Entry& known = entry(name);
  const char* absent = known.option.type == OptionType::flag ? "false" : "none";
  return {std::string(name), known.values.empty() ? absent : joined(known.values, ",")};
}

std::vector<Setting> Options::settings() const {
  std::vector<Setting> all;
  for (const Entry& known : entries_) {
    if (belongs_in_config(known)) all.push_back(setting(known.option.name));
  }
  return all;
}

std::string Options::config() const {
  std::string ini;
  for (const Entry& known : entries_) {
    if (!belongs_in_config(known)) continue;
    // A default stays a comment: once given, it could contradict another option.
    const bool by_default = known.origin == Origin::fallback;
    const bool is_flag = known.option.type == OptionType::flag;
    for (const std::string& value : is_flag ? known.values : known.typed) {
      const bool is_path = known.option.type == OptionType::input_path && !by_default;
      ini += fmt::format("{}{} = {}\n", by_default ? "# by default, " : "", known.option.name,
                         config_value(is_path ? path_from_anywhere(known.option, value) : value));
    }
  }
  return ini;
}

}  // namespace cwswarm

#include "settings/option.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numeric>
#include <stdexcept>

#include "core/constants.hpp"
#include "core/messages.hpp"
#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/text/config_file.hpp"

namespace cwswarm {
namespace {

/// A name that is no file, such as that of a built-in array, stays as it is, even beside a folder
/// of that name.
std::string path_from_anywhere(const Option& option, const std::string& path) {
  std::error_code error;
  if (!std::filesystem::exists(path, error)) {
    Texts parts = split(path, ',');
    if (parts.size() < 2) return path;
    for (std::string& part : parts) part = path_from_anywhere(option, part);
    return joined(parts, ",");
  }
  if (option.value_name.ends_with("FILE") && std::filesystem::is_directory(path, error))
    return path;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  return error ? path : absolute.string();
}

/// A default is left out if a given option contradicts it, as data do the default array.
bool belongs_in_config(const Option& option, const OptionGroups& groups) {
  return option.in_config && !option.values().empty() &&
         contradiction_of(option, groups) == nullptr;
}

/// The member's values as checked_values accepts them: a distance needs its unit.
Values values_with_units(const Option& option) {
  Values values = option.member.values(option.choices);
  if (option.type != OptionType::distance) return values;
  for (Value& value : values) value = Measure(std::get<double>(value), "Mpc");
  return values;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

Texts Option::values() const {
  Texts texts;
  for (const Value& value : member.values(choices)) texts.push_back(text_of(value));
  return texts;
}

Setting Option::setting() const {
  const Texts all = values();
  if (all.empty()) return {name, type == OptionType::flag ? "false" : "none"};
  return {name, joined(all, ",")};
}

OptionGroups operator+(OptionGroups first, const OptionGroups& second) {
  for (const OptionGroup& group : second) first.push_back(group);
  return first;
}

std::vector<std::reference_wrapper<const Option>> all_options(const OptionGroups& groups) {
  std::vector<std::reference_wrapper<const Option>> all;
  for (const OptionGroup& group : groups)
    all.insert(all.end(), group.options.begin(), group.options.end());
  return all;
}

Texts option_names(const OptionGroups& groups) {
  Texts names;
  for (const Option& option : all_options(groups)) names.push_back(option.name);
  return names;
}

const Option* find_option(const OptionGroups& groups, std::string_view name) {
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      if (option.name == name) return &option;
    }
  }
  return nullptr;
}

const Option* contradiction_of(const Option& option, const OptionGroups& groups) {
  const auto excludes = [](const Option& one, const Option& other) {
    return std::ranges::find(one.excludes, other.name) != one.excludes.end();
  };
  for (const Option& other : all_options(groups)) {
    if ((excludes(option, other) || excludes(other, option)) && other.given()) return &other;
  }
  return nullptr;
}

void validate(const OptionGroups& groups) {
  for (const Option& option : all_options(groups)) {
    if (!option.given()) continue;
    checked_values(option, values_with_units(option), named(option.name));
    for (const std::string& name : option.excludes) {
      const Option* other = find_option(groups, name);
      if (other == nullptr || !other->given()) continue;
      throw InputError(fmt::format("`{}` and `{}` contradict each other: {}"_msg, option.name, name,
                                   option.conflict));
    }
  }
}

std::vector<Setting> settings_named(const OptionGroups& groups, const Texts& names) {
  std::vector<Setting> settings;
  for (const std::string& name : names) {
    const Option* option = find_option(groups, name);
    if (option == nullptr) throw std::logic_error(name + " is not declared");
    settings.push_back(option->setting());
  }
  return settings;
}

std::vector<Setting> declared_identity(const OptionGroups& groups) {
  std::vector<Setting> identity;
  for (const Option& option : all_options(groups)) {
    if (option.in_identity) identity.push_back(option.setting());
  }
  return identity;
}

std::vector<Setting> resolved_settings(const OptionGroups& groups) {
  std::vector<Setting> all;
  for (const Option& option : all_options(groups)) {
    if (belongs_in_config(option, groups)) all.push_back(option.setting());
  }
  return all;
}

std::string config_text(const OptionGroups& groups, const std::map<std::string, Texts>& as_typed) {
  std::string ini;
  for (const Option& option : all_options(groups)) {
    if (!belongs_in_config(option, groups)) continue;
    Texts lines = option.arity == Arity::words ? option.values() : Texts{typed_value(option)};
    const auto typed = as_typed.find(option.name);
    if (typed != as_typed.end() && option.type != OptionType::flag) lines = typed->second;
    const bool is_given = option.given();
    const bool is_path = option.type == OptionType::input_path && is_given;
    for (const std::string& value : lines) {
      // A default stays a comment: once given, it could contradict another option.
      ini += fmt::format("{}{} = {}\n", is_given ? "" : "# by default, ", option.name,
                         config_value(is_path ? path_from_anywhere(option, value) : value));
    }
  }
  return ini;
}

std::string typed_value(const Option& option) {
  Texts texts;
  for (const Value& value : values_with_units(option)) {
    std::string& text = texts.emplace_back(text_of(value));
    if (option.type == OptionType::duration && std::fmod(std::get<double>(value), day_s) == 0)
      text = text_of(std::get<double>(value) / day_s) + "d";
  }
  return joined(texts, ",");
}

std::string suggestion(std::string_view typed, const std::vector<std::string>& names,
                       std::string_view prefix) {
  const std::string wanted = lower_case(typed);
  std::string best;
  std::size_t best_distance = 1 + std::min<std::size_t>(2, wanted.size() / 2);
  for (const std::string& name : names) {
    if (wanted.size() > name.size() + best_distance) continue;  // and the comparison would be slow
    const bool abbreviates =
        (wanted.size() > 2 && name.starts_with(wanted)) || name.ends_with("-" + wanted);
    const std::size_t distance = abbreviates ? 1 : edit_distance(wanted, name);
    if (distance < best_distance) {
      best = name;
      best_distance = distance;
    }
  }
  return best.empty() ? "" : fmt::format("; did you mean {}{}?", prefix, best);
}

}  // namespace cwswarm

#include "command_line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <numeric>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "option_values.hpp"

namespace cwswarm {
namespace {

namespace po = boost::program_options;

po::options_description boost_description(const std::vector<OptionGroup>& groups) {
  po::options_description description;
  for (const OptionGroup& group : groups) {
    for (const Option& option : group.options) {
      if (option.type == OptionType::flag) {
        description.add_options()(option.name.c_str(), "");
      } else {
        auto* value = po::value<std::string>();
        if (option.arity == Arity::words) value->multitoken();
        description.add_options()(option.name.c_str(), value, "");
      }
    }
  }
  return description;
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

std::string shell_word(const std::string& word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@%";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

std::vector<TypedOption> split_command_line(const std::vector<OptionGroup>& groups,
                                            const std::vector<std::string>& words) {
  namespace style = po::command_line_style;
  const po::options_description description = boost_description(groups);
  std::vector<po::option> parsed;
  try {
    parsed = po::command_line_parser(words)
                 .options(description)
                 .style(style::allow_long | style::long_allow_adjacent | style::long_allow_next)
                 .allow_unregistered()
                 .run()
                 .options;
  } catch (const po::error& error) {
    throw InputError(printable(error.what()));
  }

  const auto end_of_options = std::find(words.begin(), words.end(), "--");
  std::vector<TypedOption> typed;
  for (const po::option& option : parsed) {
    for (const std::string& value : option.value) {
      const bool stands_alone = std::find(words.begin(), end_of_options, value) != end_of_options;
      if (!stands_alone || !value.starts_with("-")) continue;
      if (option.string_key.empty()) {
        throw InputError(
            fmt::format("{} is not an option; options start with two dashes", in_quotes(value)));
      }
      if (value.starts_with("--")) {
        throw InputError(fmt::format("--{} needs a value, and {} follows it", option.string_key,
                                     in_quotes(value)));
      }
    }
    typed.push_back({option.string_key, option.value});
  }
  return typed;
}

std::string suggestion(std::string_view typed, const std::vector<std::string>& names,
                       std::string_view prefix) {
  const std::string wanted = lower_case(typed);
  std::string best;
  std::size_t best_distance = 1 + std::min<std::size_t>(2, wanted.size() / 2);
  for (const std::string& name : names) {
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

std::string shell_line(const std::vector<std::string>& words) {
  std::vector<std::string> quoted(words.size());
  std::transform(words.begin(), words.end(), quoted.begin(), shell_word);
  return joined(quoted, " ");
}

}  // namespace cwswarm

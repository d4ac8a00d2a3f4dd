#include "options/command_line.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

namespace po = boost::program_options;

po::options_description boost_description(const std::vector<OptionGroup>& groups) {
  po::options_description description;
  for (const Option& option : all_options(groups)) {
    if (option.type == OptionType::flag) {
      description.add_options()(option.name.c_str(), "");
    } else {
      auto* value = po::value<std::string>();
      if (option.arity == Arity::words) value->multitoken();
      description.add_options()(option.name.c_str(), value, "");
    }
  }
  return description;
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

std::string shell_line(const std::vector<std::string>& words) {
  std::vector<std::string> quoted(words.size());
  std::transform(words.begin(), words.end(), quoted.begin(), shell_word);
  return joined(quoted, " ");
}

}  // namespace cwswarm

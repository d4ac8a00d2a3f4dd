#pragma once

#include <string>
#include <vector>

#include "settings/option.hpp"

namespace cwswarm {

/// An option as it was typed, known or not. An operand has no name.
struct TypedOption {
  std::string name;
  std::vector<std::string> values;
};

/// Splits words into options and operands, with no guessing of abbreviations. A value may start
/// with a minus sign. Throws InputError for a value that is missing or not wanted.
std::vector<TypedOption> split_command_line(const std::vector<OptionGroup>& groups,
                                            const std::vector<std::string>& words);

/// The words as one line that a shell reads back.
std::string shell_line(const std::vector<std::string>& words);

}  // namespace cwswarm

#pragma once

#include <map>
#include <string>

#include "settings/option.hpp"

namespace cwswarm {

/// What is left of a command's words once their values are in the typed settings.
struct ParsedOptions {
  Texts operands;  ///< the words that belong to no option

  /// One for each option of the config file that gave way to a contradicting one.
  Texts warnings;

  std::map<std::string, Texts> as_typed;  ///< by option
};

/// Assigns the words, and the file that --config names but for its `skipped_sections`, to the
/// members that the options are bound to. Throws InputError.
ParsedOptions parse_options(const OptionGroups& groups, const Texts& words,
                            const Texts& skipped_sections = {});

}  // namespace cwswarm

#pragma once

#include <string>
#include <vector>

#include "core/words.hpp"
#include "io/text/table.hpp"

namespace cwswarm {

/// Names the columns that have not been read. Those whose name or unit holds one of `hints` may be
/// meant for us, and get a warning that ends in `advice`.
inline void name_unused_columns(const TextTable& table, std::string_view hints,
                                std::string_view advice, std::vector<std::string>& notes,
                                std::vector<std::string>& warnings) {
  std::vector<std::string> doubtful;
  std::vector<std::string> others;
  for (const Heading& heading : table.unread_headings()) {
    bool is_doubtful = false;
    for (const std::string_view hint : words_of(hints))
      is_doubtful |= heading.name.find(hint) != std::string::npos || heading.unit == hint;
    (is_doubtful ? doubtful : others).push_back(in_quotes(heading.text));
  }
  constexpr std::size_t most = 40;
  if (!others.empty()) notes.push_back("these columns are not used: " + listed(others, most));
  if (!doubtful.empty())
    warnings.push_back("these columns are not used: " + listed(doubtful, most) + "; " +
                       std::string(advice));
}

}  // namespace cwswarm

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cwswarm {

/// The parts between runs of spaces and tabs.
std::vector<std::string_view> words_of(std::string_view line);

/// Whether `word` is in a list such as "ra raj alpha".
bool is_one_of(std::string_view word, std::string_view list);

/// "a, b, c and 4 more".
std::string listed(const std::vector<std::string>& items, std::size_t most = 6);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);

/// The parts between the separators, as they stand.
std::vector<std::string> split(std::string_view text, char separator);

/// Lines that fit a terminal if the first starts at column `indent`, where the others start too.
std::string wrapped(const std::string& prose, std::size_t indent = 0);

}  // namespace cwswarm

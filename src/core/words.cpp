#include "core/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <sstream>

#include "core/units.hpp"

namespace cwswarm {

std::vector<std::string_view> words_of(std::string_view line) {
  std::vector<std::string_view> words;
  for (line = trimmed(line); !line.empty(); line = trimmed(line.substr(words.back().size()))) {
    words.push_back(line.substr(0, line.find_first_of(" \t")));
  }
  return words;
}

bool is_one_of(std::string_view word, std::string_view list) {
  while (!list.empty()) {
    const std::string_view first = list.substr(0, list.find(' '));
    if (first == word) return true;
    list.remove_prefix(std::min(first.size() + 1, list.size()));
  }
  return false;
}

std::string listed(const std::vector<std::string>& items, std::size_t most) {
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
    text += (i > 0 ? ", " : "") + printable(items[i].substr(0, 200));
  }
  if (items.size() > most) text += fmt::format(" and {} more", items.size() - most);
  return text;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  return fmt::to_string(fmt::join(parts, separator));
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  return boost::split(parts, text, [separator](char letter) { return letter == separator; });
}

std::string wrapped(const std::string& prose, std::size_t indent) {
  constexpr std::size_t terminal_width = 100;
  std::vector<std::string> lines(1);
  std::istringstream words(prose);
  for (std::string word; words >> word;) {
    if (!lines.back().empty() && indent + lines.back().size() + word.size() >= terminal_width)
      lines.emplace_back();
    lines.back() += lines.back().empty() ? word : ' ' + word;
  }
  return joined(lines, '\n' + std::string(indent, ' ')) + '\n';
}

}  // namespace cwswarm

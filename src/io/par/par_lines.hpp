#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/text/text_formats.hpp"

namespace cwswarm {

struct ParLine {
  std::string key;
  std::vector<std::string> values;
  std::string place;

  [[nodiscard]] std::string item() const { return place + ": " + printable(key); }

  /// Nothing but spaces separates values, so a comma can only be a decimal one.
  [[nodiscard]] std::string text(std::size_t index = 0) const {
    std::string value = index < values.size() ? values[index] : "";
    std::replace(value.begin(), value.end(), ',', '.');
    return value;
  }

  [[nodiscard]] double number() const { return parse_quantity(text(), Quantity::number, item()); }
};

/// A par file's lines by their keys in lower case.
class ParLines {
 public:
  explicit ParLines(const Text& text) {
    for (std::size_t i = 0; i < text.lines.size(); ++i) {
      const std::string line = plain_signs(text.lines[i].substr(0, text.lines[i].find('#')));
      const std::vector<std::string_view> words = words_of(line);
      if (words.empty()) continue;
      lines_.emplace(lower_case(words.front()), ParLine{.key = std::string(words.front()),
                                                        .values = {words.begin() + 1, words.end()},
                                                        .place = text.place(i)});
    }
  }

  [[nodiscard]] const std::multimap<std::string, ParLine>& all() const { return lines_; }

  [[nodiscard]] bool has(std::string_view keys) const {
    const std::vector<std::string_view> wanted = words_of(keys);
    return std::any_of(wanted.begin(), wanted.end(),
                       [this](std::string_view key) { return lines_.contains(std::string(key)); });
  }

  /// The line with the earliest of `keys`, or null. Refuses a key that has two values.
  [[nodiscard]] const ParLine* find(std::string_view keys) const {
    for (const std::string_view key : words_of(keys)) {
      const auto [first, end] = lines_.equal_range(std::string(key));
      for (auto other = first; other != end; ++other) {
        if (other->second.text() == first->second.text()) continue;
        throw InputError(fmt::format("{} is given again with another value; see {}",
                                     other->second.item(), first->second.place));
      }
      if (first != end) return &first->second;
    }
    return nullptr;
  }

 private:
  std::multimap<std::string, ParLine> lines_;
};

/// Translates the lines about noise into the keys of a noise dictionary.
void read_par_noise(const ParLines& lines, ParFile& par);

}  // namespace cwswarm

// The part of units.hpp that concerns text and bare numbers.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/locale/utf.hpp>
#include <charconv>
#include <cmath>
#include <utility>

#include "core/units.hpp"

namespace cwswarm {
namespace {

constexpr std::array<std::string_view, 12> blanks{
    " ", "\t", "\r", "\n", "\f", "\v", "\u00a0", "\u2009", "\u202f", "\u3000", "\u200b", "\ufeff"};

constexpr std::array<std::pair<std::string_view, char>, 13> sign_spellings{{
    {"\u2212", '-'},
    {"\u2010", '-'},
    {"\u2011", '-'},
    {"\u2012", '-'},
    {"\u2013", '-'},
    {"\u2014", '-'},
    {"\uff0d", '-'},
    {"\uff0b", '+'},
    {"\u00a0", ' '},
    {"\u2009", ' '},
    {"\u202f", ' '},
    {"\u00b5", 'u'},
    {"\u03bc", 'u'},
}};

bool is_plain_ascii(char c) { return c > ' ' && c < 0x7f; }
bool is_decimal_digit(char c) { return c >= '0' && c <= '9'; }

/// The bytes of the first character, or 0 if they are not UTF-8.
std::size_t character_length(std::string_view text) {
  namespace utf = boost::locale::utf;
  const char* end = text.data();
  const utf::code_point code = utf::utf_traits<char>::decode(end, text.data() + text.size());
  return utf::is_valid_codepoint(code) ? static_cast<std::size_t>(end - text.data()) : 0;
}

bool is_control(std::string_view character) {
  const auto lead = static_cast<unsigned char>(character.front());
  return lead < 0x20 || lead == 0x7f ||
         (lead == 0xc2 && static_cast<unsigned char>(character.back()) < 0xa0);
}

/// Removes what follows field number `field` of a sexagesimal angle, and says if there was any.
bool skip_field_mark(std::string_view& text, std::size_t field) {
  static constexpr std::array<std::array<std::string_view, 5>, 3> marks{{
      {":", "h", "d", "\u00b0", "\u00ba"},
      {":", "m", "'", "\u2032", "\u2019"},
      {"s", "''", "\"", "\u2033", "\u201d"},
  }};
  const std::size_t before = text.size();
  text = trimmed(text);
  for (const std::string_view mark : marks.at(field)) {
    if (!text.starts_with(mark)) continue;
    text = trimmed(text.substr(mark.size()));
    break;
  }
  return text.size() < before;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && !(is_plain_ascii(text.front()) && is_plain_ascii(text.back()))) {
    const std::size_t before = text.size();
    if (text.front() == ' ') {
      text.remove_prefix(1);
      continue;
    }
    for (const std::string_view blank : blanks) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
    if (text.size() == before) break;
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string plain_signs(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::pair<std::string_view, char> found{text.substr(0, 1), text.front()};
    if (static_cast<unsigned char>(text.front()) >= 0x80) {
      for (const auto& spelling : sign_spellings) {
        if (text.starts_with(spelling.first)) found = spelling;
      }
    }
    plain += found.second;
    text.remove_prefix(found.first.size());
  }
  return plain;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    if (length > 0 && !is_control(character)) {
      shown += character;
    } else {
      for (const char c : character)
        shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
    }
    text.remove_prefix(character.size());
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::size_t end = 0;
  while (end < std::min(text.size(), longest)) {
    end += std::max<std::size_t>(character_length(text.substr(end)), 1);
  }
  return "'" + printable(text.substr(0, end)) + (end < text.size() ? "...'" : "'");
}

std::optional<double> parse_number(std::string_view text) {
  std::string plain = plain_signs(trimmed(text));
  std::replace_if(
      plain.begin(), plain.end(), [](char c) { return c == 'd' || c == 'D'; }, 'e');
  const std::size_t start = plain.starts_with('+') && !plain.starts_with("+-") ? 1 : 0;
  const char* const end = plain.data() + plain.size();
  double value = 0;
  const std::from_chars_result result = std::from_chars(plain.data() + start, end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<double> parse_sexagesimal(std::string_view text) {
  const std::string plain = lower_case(plain_signs(trimmed(text)));
  std::string_view rest = plain;
  // The sign belongs to the whole angle: -00:30 is below the equator.
  const double sign = rest.starts_with('-') ? -1 : 1;
  if (rest.starts_with('-') || rest.starts_with('+')) rest = trimmed(rest.substr(1));
  // 12d3 is a number with a Fortran exponent.
  if (parse_number(rest) || rest.ends_with(':')) return std::nullopt;

  double total = 0;
  double weight = 1;
  std::size_t fields = 0;
  for (; !rest.empty(); ++fields, weight /= 60) {
    if (fields == 3 || !is_decimal_digit(rest.front())) return std::nullopt;
    const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789."));
    const std::optional<double> value = parse_number(digits);
    rest.remove_prefix(digits.size());
    const bool marked = skip_field_mark(rest, fields);
    const bool fraction = digits.find('.') != std::string_view::npos;
    if (!value || (!rest.empty() && (!marked || fraction))) return std::nullopt;
    // Rounding prints 59.996 seconds as 60.00.
    if ((fields == 1 && *value >= 60) || (fields == 2 && *value > 60)) return std::nullopt;
    total += weight * *value;
  }
  if (fields < 2) return std::nullopt;
  return sign * total;
}

}  // namespace cwswarm

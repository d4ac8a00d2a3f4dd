#include "io/text/headings.hpp"

#include <algorithm>
#include <array>

#include "core/constants.hpp"
#include "core/units.hpp"
#include "io/text/text.hpp"

namespace cwswarm {
namespace {

constexpr std::array column_quantities{Quantity::frequency, Quantity::duration,
                                       Quantity::right_ascension, Quantity::distance};

std::string letters_and_digits(std::string_view text) {
  std::string kept(text);
  std::erase_if(kept, [](char c) { return !(c >= 'a' && c <= 'z') && !(c >= '0' && c <= '9'); });
  return kept;
}

/// The frame or time scale that headings such as "RA (J2000)" name where a unit might stand.
bool is_qualifier(std::string_view word) { return is_one_of(word, "j2000 icrs tdb tcb utc"); }

}  // namespace

std::optional<std::string> stated_unit(std::string_view text) {
  std::string unit = lower_case(plain_signs(trimmed(text)));
  std::erase_if(unit, [](char c) { return c == '(' || c == ')' || c == '[' || c == ']'; });
  if (is_one_of(unit, "hms h:m:s hh:mm:ss")) return "hms";
  if (is_one_of(unit, "dms d:m:s dd:mm:ss")) return "dms";
  if (unit == "hourangle") return "h";
  if (is_one_of(unit, "mjd jd ghz khz")) return unit;
  for (const Quantity quantity : column_quantities) {
    if (unit_factor(unit, quantity)) return unit;
  }
  return std::nullopt;
}

bool are_same_unit(std::string_view a, std::string_view b) {
  const auto agree_in = [&](Quantity quantity) {
    return unit_factor(a, quantity) && unit_factor(a, quantity) == unit_factor(b, quantity);
  };
  const bool dates_in_days = is_one_of(a, "mjd jd") && unit_factor(b, Quantity::duration) == day_s;
  return a == b || dates_in_days ||
         std::any_of(column_quantities.begin(), column_quantities.end(), agree_in);
}

Heading parse_heading(std::string_view text) {
  constexpr std::size_t longest = 100;
  Heading heading{.text = std::string(text.substr(0, longest))};
  std::string plain = lower_case(plain_signs(heading.text));
  const std::size_t bracket = plain.find_first_of("([");
  const std::string bracketed = bracket == std::string::npos ? "" : plain.substr(bracket);
  std::replace_if(
      plain.begin(), plain.end(),
      [](char c) { return std::string_view("_/-.,()[]{}").find(c) != std::string_view::npos; },
      ' ');

  std::vector<std::string_view> words = words_of(plain);
  std::erase_if(words, is_qualifier);
  if (const auto unit = words.size() > 1 ? stated_unit(words.back()) : std::nullopt) {
    heading.unit = *unit;
    words.pop_back();
    if (words.size() > 1 && words.back() == "in") words.pop_back();
  } else if (!bracketed.empty() && !is_qualifier(letters_and_digits(bracketed))) {
    // A unit that we do not know is kept, so that the message can name it.
    heading.unit = stated_unit(bracketed).value_or(letters_and_digits(bracketed));
    words = words_of(std::string_view(plain).substr(0, bracket));
  }
  for (const std::string_view word : words) heading.name += letters_and_digits(word);
  return heading;
}

std::optional<std::size_t> find_heading(const Headings& headings, std::string_view names) {
  const auto wanted = [names](const Heading& heading) { return is_one_of(heading.name, names); };
  if (std::none_of(headings.begin(), headings.end(), wanted)) return std::nullopt;
  for (const std::string_view name : words_of(names)) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < headings.size(); ++i) {
      if (headings[i].name != name) continue;
      if (!found || (headings[*found].unit.empty() && !headings[i].unit.empty())) found = i;
    }
    if (found) return found;
  }
  return std::nullopt;
}

}  // namespace cwswarm

#include "io/text/cells.hpp"

#include <algorithm>

#include "core/units.hpp"
#include "io/limits.hpp"
#include "io/text/text.hpp"

namespace cwswarm {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;
constexpr std::string_view formula_starts = "=+-@'";

/// The error values of spreadsheets in English, and #N/A in other languages.
constexpr std::string_view error_values =
    "#VALUE! #REF! #DIV/0! #NUM! #NAME? #NULL! #SPILL! #CALC! #FIELD! #BLOCKED! #CONNECT! #BUSY! "
    "#UNKNOWN! #PYTHON! #ERROR! #GETTING_DATA #N/A #n/a #N/B #N/D #NV #I/T #BRAK #YOK "
    "#\u041d/\u0414";

bool is_space_or_tab(char c) { return c == ' ' || c == '\t'; }

/// Moves the text up to the closing quote into `cell`. False if there is none.
bool take_quoted(std::string_view& line, std::string& cell) {
  for (line.remove_prefix(1);; line.remove_prefix(1)) {
    const std::size_t quote = line.find('"');
    if (quote == nowhere) return false;
    cell += line.substr(0, quote);
    line.remove_prefix(quote + 1);
    if (!line.starts_with('"')) return true;
    cell += '"';
  }
}

bool all_digits(std::string_view text) { return text.find_first_not_of("0123456789") == nowhere; }

/// "53,000" or "1 234 567" without its separators; nothing unless they stand every three digits.
std::optional<std::string> ungrouped(std::string_view whole) {
  const std::size_t first = whole.find_first_not_of("0123456789");
  if (first == nowhere) return std::string(whole);
  if (first == 0 || first > 3 || whole.front() == '0' || (whole.size() - first) % 4 != 0 ||
      std::string_view(" ',.").find(whole[first]) == nowhere) {
    return std::nullopt;
  }
  std::string digits(whole.substr(0, first));
  for (std::size_t i = first; i < whole.size(); i += 4) {
    if (whole[i] != whole[first] || !all_digits(whole.substr(i + 1, 3))) return std::nullopt;
    digits += whole.substr(i + 1, 3);
  }
  return digits;
}

std::optional<CellNumber> bare_number(const std::string& plain) {
  const std::size_t start = plain.find_first_of("+-") == 0 ? 1 : 0;
  const std::string_view digits = std::string_view(plain).substr(start);
  const std::size_t mark = digits.find_last_of(".,");
  const std::string_view whole = digits.substr(0, std::min(mark, digits.find_first_of("eEdD")));
  const std::optional<std::string> joined = ungrouped(whole);
  if (!joined || (mark != nowhere && digits.find(digits[mark]) != mark)) return std::nullopt;

  std::string rest(digits.substr(whole.size()));
  std::ranges::replace(rest, ',', '.');
  const std::optional<double> value = parse_number(plain.substr(0, start) + *joined + rest);
  if (!value) return std::nullopt;
  if (mark == nowhere) return CellNumber{.value = *value};
  return CellNumber{
      .value = *value, .mark = digits[mark], .may_group = ungrouped(digits).has_value()};
}

/// Digits in brackets count in the number's last place; 1.2(1.1) has its error written out.
std::optional<CellNumber> with_bracketed_error(const std::string& plain) {
  const std::size_t open = plain.find('(');
  const std::size_t close = plain.find(')', open);
  if (close == nowhere) return std::nullopt;
  const std::string digits(trimmed(plain.substr(0, open)));
  const std::string exponent = plain.substr(close + 1);
  std::string error = plain.substr(open + 1, close - open - 1);
  if (error.empty() || error.find_first_not_of("0123456789.,") != nowhere ||
      digits.find_first_of("eEdD") != nowhere ||
      (!exponent.empty() && exponent.find_first_of("eEdD") != 0)) {
    return std::nullopt;
  }
  std::optional<CellNumber> number = bare_number(digits + exponent);
  if (!number) return std::nullopt;
  if (all_digits(error) && number->mark != 0) {
    const std::size_t decimals = digits.size() - digits.rfind(number->mark) - 1;
    error.insert(0, decimals, '0');
    error.insert(error.size() - decimals, ".");
  }
  std::ranges::replace(error, ',', '.');
  number->error = parse_number(error + exponent);
  return number->error ? number : std::nullopt;
}

}  // namespace

bool starts_with_error_value(std::string_view text) {
  constexpr std::string_view separators = " \t,;|";
  if (!text.starts_with('#')) return false;
  const std::string_view word = text.substr(0, text.find_first_of(separators));
  if (is_one_of(word, error_values)) return true;
  if (word.size() < 4) return false;
  // Other languages have capitals that end in ! or ?, and a narrow column shows only hashes. Unlike
  // a comment such as "#CHECK! refit", these are followed by further cells.
  const bool has_form = word.find_last_of("!?") == word.size() - 1 &&
                        std::ranges::none_of(word, [](char c) { return c >= 'a' && c <= 'z'; });
  const std::string_view rest = text.substr(word.size());
  if (rest.starts_with(' '))
    return has_form && trimmed(rest).find_first_of("0123456789+-.#,;|") == 0;
  if (has_form) return rest.find_first_of("0123456789#") != nowhere;
  return word.find_first_not_of('#') == nowhere && rest.find_first_of("0123456789") != nowhere;
}

bool starts_hash_comment(std::string_view text) {
  return text.starts_with('#') && !starts_with_error_value(text);
}

std::optional<Cells> split_cells(std::string_view line, char delimiter) {
  const auto ends_cell = [delimiter](char c) {
    return c == delimiter || (delimiter == any_space && c == '\t');
  };
  std::vector<std::string> cells;
  while (cells.size() <= limits::columns) {
    const std::size_t before = line.size();
    while (!line.empty() && is_space_or_tab(line.front()) &&
           (delimiter == any_space || line.front() != delimiter)) {
      line.remove_prefix(1);
    }
    const bool comment =
        starts_hash_comment(line) && (line.size() < before || delimiter == any_space);
    if (comment || (line.empty() && delimiter == any_space)) break;

    std::string cell;
    if (line.starts_with('"') && !take_quoted(line, cell)) return std::nullopt;
    std::size_t end = 0;
    while (end < line.size() && !ends_cell(line[end]) && !line.substr(end).starts_with(" # "))
      ++end;
    cell += line.substr(0, end);
    cells.emplace_back(trimmed(cell));
    if (end == line.size() || !ends_cell(line[end])) break;
    line.remove_prefix(end + 1);
  }
  return cells;
}

std::string csv_cell(std::string_view text) {
  std::string cell = text.find_first_of(formula_starts) == 0 ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"#%/| \t") == nowhere ? cell : "\"" + cell + "\"";
}

std::string_view without_formula_guard(std::string_view cell) {
  if (cell.size() >= 3 && cell.starts_with("=\"") && cell.ends_with('"')) {
    return cell.substr(2, cell.size() - 3);
  }
  return cell.starts_with('\'') && cell.find_first_of(formula_starts, 1) == 1 ? cell.substr(1)
                                                                              : cell;
}

std::string_view without_bracketed_error(std::string_view cell) {
  const std::size_t open = cell.rfind('(');
  const bool has_error = open != nowhere && cell.ends_with(')') &&
                         all_digits(cell.substr(open + 1, cell.size() - open - 2));
  return has_error ? trimmed(cell.substr(0, open)) : cell;
}

std::optional<CellNumber> cell_number(std::string_view cell) {
  const std::string plain = plain_signs(without_formula_guard(cell));
  if (const std::optional<CellNumber> number = bare_number(plain)) return number;
  if (plain.find('(') != nowhere) return with_bracketed_error(plain);
  for (const std::string_view sign : {"\u00b1", "+/-", "+-"}) {
    const std::size_t at = plain.find(sign);
    if (at == nowhere) continue;
    const std::string before(trimmed(plain.substr(0, at)));
    const std::string after(trimmed(plain.substr(at + sign.size())));
    std::optional<CellNumber> number = bare_number(before);
    const std::optional<CellNumber> error = bare_number(after);
    // In 1.5+/-0.2e-3 the exponent may belong to both numbers or to one.
    const bool shared_exponent =
        after.find_first_of("eEdD") != nowhere && before.find_first_of("eEdD") == nowhere;
    if (!number || !error || error->value < 0 || shared_exponent) return std::nullopt;
    if (error->may_group && error->mark != number->mark) return std::nullopt;
    number->error = error->value;
    return number;
  }
  return std::nullopt;
}

}  // namespace cwswarm

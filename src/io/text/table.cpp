#include "io/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "cwswarm/errors.hpp"
#include "io/limits.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/cells.hpp"

namespace cwswarm {
namespace {

using Cells = std::vector<std::string>;

constexpr std::array<char, 5> delimiters{'\t', ';', ',', '|', any_space};

bool is_comment(std::string_view line) {
  line = trimmed(line);
  return starts_hash_comment(line) || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with("```");
}

/// Empty, or no more than delimiters and the dashes that rule a table.
bool is_filler(std::string_view line) {
  return trimmed(line).find_first_not_of(" \t,;|\"-=+:") == std::string_view::npos;
}

/// A comment that a spreadsheet has put in quotes and padded with empty cells.
bool is_comment_row(const Cells& cells) {
  return !cells.empty() && is_comment(cells.front()) &&
         std::all_of(cells.begin() + 1, cells.end(), [](const auto& cell) { return cell.empty(); });
}

std::size_t count_numbers(const Cells& cells) {
  return static_cast<std::size_t>(std::count_if(cells.begin(), cells.end(), [](const auto& cell) {
    return cell_number(cell) || parse_sexagesimal(cell);
  }));
}

struct Header {
  std::size_t line = 0;
  char delimiter = ',';
  Headings headings;
  bool has_rows = false;
};

Headings headings_in(std::string_view line, char delimiter) {
  Cells texts;
  for (std::string& cell : split_cells(line, delimiter).value_or(Cells{})) {
    const bool detached_unit = delimiter == any_space && cell.find_first_of("([") == 0;
    if (detached_unit && !texts.empty()) {
      texts.back() += " " + cell;
    } else {
      texts.push_back(std::move(cell));
    }
  }
  Headings headings;
  for (const std::string& text : texts) headings.push_back(parse_heading(text));
  return headings;
}

std::optional<Header> header_in(std::string_view line, const TableKind& kind) {
  if (is_comment(line)) {
    line = trimmed(line.substr(std::min(line.find_first_not_of(" \t#%/"), line.size())));
    if (lower_case(line.substr(0, 8)) == "columns:") line.remove_prefix(8);
  }
  for (const char delimiter : delimiters) {
    if (delimiter != any_space && line.find(delimiter) == std::string_view::npos) continue;
    Header header{.delimiter = delimiter, .headings = headings_in(line, delimiter)};
    if (!kind.is_header(header.headings)) continue;
    // Several tabs in a row line a table up; they are not empty columns.
    if (delimiter == '\t' && trimmed(line).find("\t\t") != std::string_view::npos &&
        trimmed(line).find(' ') == std::string_view::npos) {
      return Header{.delimiter = any_space, .headings = headings_in(line, any_space)};
    }
    return header;
  }
  return std::nullopt;
}

/// The cells of a line that holds at least two numbers; else none.
Cells data_cells(std::string_view line, char delimiter) {
  for (const char tried : {delimiter, any_space}) {
    Cells cells = split_cells(line, tried).value_or(Cells{});
    if (!is_comment(line) && count_numbers(cells) >= 2) return cells;
  }
  return {};
}

/// A title or a remark may name columns too. Of the candidates above the first row, the header is
/// the one that fits the row; among equals, one that is no comment, and then the last.
std::optional<Header> find_header(const Text& text, const TableKind& kind) {
  constexpr std::size_t most_lines_above = 1000;
  std::vector<Header> candidates;
  Cells row;
  for (std::size_t i = 0; i < std::min(text.lines.size(), most_lines_above) && row.empty(); ++i) {
    if (is_filler(text.lines[i])) continue;
    if (std::optional<Header> header = header_in(text.lines[i], kind)) {
      header->line = i;
      candidates.push_back(std::move(*header));
    } else if (!candidates.empty()) {
      row = data_cells(text.lines[i], candidates.back().delimiter);
    }
  }
  if (candidates.empty()) return std::nullopt;
  const auto merit = [&](const Header& header) {
    return std::tuple(header.headings.size() == row.size(), !is_comment(text.lines[header.line]),
                      header.line);
  };
  Header best =
      *std::max_element(candidates.begin(), candidates.end(),
                        [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
  best.has_rows = !row.empty();
  return best;
}

/// What stands above the header is passed over as a title, so it must not be data.
void refuse_rows_above(const Text& text, const Header& header) {
  for (std::size_t i = 0; i < header.line; ++i) {
    if (is_comment(text.lines[i])) continue;
    const Cells cells = split_cells(text.lines[i], header.delimiter).value_or(Cells{});
    const std::size_t numbers = count_numbers(cells);
    if (cells.size() == header.headings.size() && numbers >= 2 && 2 * numbers >= cells.size()) {
      throw InputError(fmt::format("{}: this row stands above the header on line {}; move it below",
                                   text.place(i), header.line + 1));
    }
  }
}

/// The first line that looks like data, if it splits into as many cells as `headings`.
std::optional<Header> first_row_for(const Text& text, const Cells& headings) {
  for (std::size_t i = 0; i < text.lines.size(); ++i) {
    if (is_filler(text.lines[i]) || is_comment(text.lines[i])) continue;
    bool is_data = false;
    for (const char delimiter : delimiters) {
      const Cells cells = split_cells(text.lines[i], delimiter).value_or(Cells{});
      const bool fits = cells.size() == headings.size();
      // A row such as "53000 NaN NaN" must not pass for a title.
      if (count_numbers(cells) < 2 && !(fits && cell_number(cells.front()))) continue;
      is_data = true;
      if (!fits) continue;
      Header header{.line = i, .delimiter = delimiter};
      for (const std::string& heading : headings) header.headings.push_back(parse_heading(heading));
      return header;
    }
    if (is_data) break;
  }
  return std::nullopt;
}

[[noreturn]] void refuse_missing_header(const Text& text, const TableKind& kind) {
  const auto first = std::find_if(text.lines.begin(), text.lines.end(), [](const auto& line) {
    return !is_filler(line) && !is_comment(line);
  });
  if (first == text.lines.end()) throw InputError(fmt::format("{} is empty", text.origin));
  throw InputError(fmt::format("{}: found no header with {}; this line is {}",
                               text.place(static_cast<std::size_t>(first - text.lines.begin())),
                               kind.expected, in_quotes(*first)));
}

/// The cells of the row that starts at `line`, which moves on if a quoted cell spans lines.
Cells cells_from(const Text& text, std::size_t& line, char delimiter) {
  constexpr std::size_t most_lines = 50;
  const std::size_t first = line;
  std::string row = text.lines[line];
  while (true) {
    if (std::optional<Cells> cells = split_cells(row, delimiter)) return std::move(*cells);
    if (++line == text.lines.size() || line - first == most_lines) {
      throw InputError(fmt::format("{}: the quote is not closed", text.place(first)));
    }
    row += " " + text.lines[line];
  }
}

}  // namespace

bool is_header_line(std::string_view line, const TableKind& kind) {
  return header_in(line, kind).has_value();
}

bool is_table(const Text& text, const TableKind& kind) {
  const std::optional<Header> header = find_header(text, kind);
  return header && header->has_rows;
}

bool has_rows_for(const Text& text, const std::vector<std::string>& headings) {
  return first_row_for(text, headings).has_value();
}

Table::Table(const Text& text, const TableKind& kind, const std::vector<std::string>& headings)
    : origin_(text.origin), legacy_encoding_(text.legacy_encoding) {
  std::optional<Header> header = find_header(text, kind);
  const bool in_file = header.has_value();
  if (!in_file) {
    if (headings.empty()) refuse_missing_header(text, kind);
    header = first_row_for(text, headings);
    if (!header || !kind.is_header(header->headings)) {
      throw InputError(fmt::format("{}: --columns is {}; it must name every column, with {}",
                                   origin_, listed(headings, 20), kind.expected));
    }
  }
  refuse_rows_above(text, *header);
  header_line_ = header->line;
  headings_ = std::move(header->headings);
  read_rows(text, header_line_ + (in_file ? 1 : 0), header->delimiter);
  if (rows_.empty()) refuse_header("there are no rows under this header");
}

void Table::read_rows(const Text& text, std::size_t first_line, char delimiter) {
  const bool has_own_header = first_line > header_line_;
  std::size_t cell_count = 0;
  for (std::size_t i = first_line; i < text.lines.size(); ++i) {
    const std::string& line = text.lines[i];
    const bool header_again = has_own_header && line == text.lines[header_line_];
    if (is_filler(line) || is_comment(line) || header_again) continue;
    Row row{.line = i};
    row.cells = cells_from(text, i, delimiter);
    if (is_comment_row(row.cells) || (rows_.empty() && take_units(row.cells))) continue;

    // Editors turn tabs into spaces, and numpy puts spaces under a header that has commas.
    if (delimiter != any_space && row.cells.size() != headings_.size() &&
        (delimiter == '\t' || row.cells.size() == 1)) {
      Cells spaced = split_cells(line, any_space).value_or(Cells{});
      if (spaced.size() == headings_.size()) row.cells = std::move(spaced);
    }
    cell_count += row.cells.size();
    if (cell_count > limits::table_cells || rows_.size() == limits::rows) {
      throw InputError(fmt::format("{} has more than the {} rows or {} cells allowed", origin_,
                                   limits::rows, limits::table_cells));
    }
    add_row(std::move(row), delimiter);
  }
}

bool Table::take_units(const std::vector<std::string>& cells) {
  const auto is_unit = [](const std::string& cell) { return stated_unit(cell).has_value(); };
  if (cells.size() > headings_.size() || count_numbers(cells) > 0 ||
      std::count_if(cells.begin(), cells.end(), is_unit) < 2) {
    return false;
  }
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::optional<std::string> unit = stated_unit(cells[i]);
    if (unit && !headings_[i].unit.empty() && *unit != headings_[i].unit) {
      refuse_header(fmt::format("{} has the other unit {} below it", in_quotes(headings_[i].text),
                                in_quotes(cells[i])));
    }
    if (unit) headings_[i].unit = *unit;
  }
  return true;
}

void Table::add_row(Row row, char delimiter) {
  while (row.cells.size() > headings_.size() && row.cells.back().empty()) row.cells.pop_back();
  // Between spaces there is no telling which cell is the missing one.
  const bool too_few = delimiter == any_space && row.cells.size() < headings_.size();
  if (too_few || row.cells.size() > headings_.size()) {
    std::string_view hint;
    if (delimiter == ',') hint = "; with decimal commas, separate the cells by semicolons";
    if (delimiter == any_space) hint = "; write NA for a missing value, and quote one with spaces";
    throw InputError(fmt::format("{}:{}: this row has {} cells, but there are {} columns{}",
                                 origin_, row.line + 1, row.cells.size(), headings_.size(), hint));
  }
  for (const std::string& cell : row.cells) {
    const bool tells_more = (!sure_of_point_ && cell.find('.') != std::string::npos) ||
                            (!sure_of_comma_ && cell.find(',') != std::string::npos);
    const std::optional<CellNumber> number = tells_more ? cell_number(cell) : std::nullopt;
    if (number && !number->may_group)
      (number->mark == '.' ? sure_of_point_ : sure_of_comma_) = true;
  }
  rows_.push_back(std::move(row));
}

std::optional<std::size_t> Table::find(std::string_view names) const {
  const std::optional<std::size_t> found = find_heading(headings_, names);
  for (std::size_t i = 0; found && i < headings_.size(); ++i) {
    if (i != *found && headings_[i].name == heading(*found).name &&
        headings_[i].unit == heading(*found).unit) {
      refuse_header(fmt::format("the column {} stands twice", in_quotes(headings_[i].text)));
    }
  }
  return found;
}

double Table::unit(std::size_t column, Quantity quantity, std::string_view example) const {
  const Heading& named = heading(column);
  if (const std::optional<double> factor = unit_factor(named.unit, quantity)) return *factor;
  refuse_header(fmt::format("the column {} has {}; name it like {}", in_quotes(named.text),
                            named.unit.empty() ? "no unit" : "a unit that does not fit", example));
}

std::string_view Table::cell(std::size_t row, std::size_t column) const {
  const Cells& cells = rows_[row].cells;
  return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
}

std::string Table::name(std::size_t row, std::size_t column) const {
  std::string name = checked_name(without_formula_guard(cell(row, column)), place(row));
  const auto beyond_ascii = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
  if (legacy_encoding_ && std::any_of(name.begin(), name.end(), beyond_ascii)) {
    refuse(row, column, "in a code page that the file does not state; save it as UTF-8");
  }
  return name;
}

double Table::number(std::size_t row, std::size_t column) const {
  const std::optional<CellNumber> number = cell_number(cell(row, column));
  if (!number) refuse(row, column, "which is not a finite number");
  const bool doubtful = number->mark == ',' ? !sure_of_comma_ : sure_of_comma_ && !sure_of_point_;
  if (number->may_group && doubtful) {
    refuse(row, column,
           "where the mark may be a decimal one or group thousands; write every number with a "
           "decimal point and no grouping");
  }
  return number->value;
}

std::optional<double> Table::optional_number(std::size_t row, std::size_t column) const {
  const std::string word = lower_case(plain_signs(cell(row, column)));
  if (word.empty() || is_one_of(word, "na n/a #n/a nan null none unknown - -- * ?")) return {};
  return number(row, column);
}

std::string Table::place(std::size_t row) const {
  return fmt::format("{}:{}", origin_, rows_[row].line + 1);
}

void Table::refuse(std::size_t row, std::size_t column, std::string_view why) const {
  const std::string_view text = cell(row, column);
  throw InputError(fmt::format("{}: {} is {}, {}", place(row), printable(heading(column).text),
                               text.empty() ? "empty" : in_quotes(text), why));
}

void Table::refuse_header(std::string_view why) const {
  throw InputError(fmt::format("{}:{}: {}", origin_, header_line_ + 1, why));
}

}  // namespace cwswarm

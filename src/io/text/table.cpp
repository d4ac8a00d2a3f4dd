#include "io/text/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/messages.hpp"
#include "io/limits.hpp"
#include "io/pulsar_names.hpp"
#include "io/text/ecsv.hpp"
#include "io/text/table_header.hpp"

namespace cwswarm {
namespace {

/// A comment that a spreadsheet has put in quotes and padded with empty cells.
bool is_comment_row(const Cells& cells) {
  return !cells.empty() && is_comment(cells.front()) &&
         std::all_of(cells.begin() + 1, cells.end(), [](const auto& cell) { return cell.empty(); });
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

struct Extent {
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Where on the screen each of `words` stands in the line, which holds them in this order.
std::vector<Extent> extents_in(std::string_view line, const Cells& words) {
  std::string shown;
  for (const char c : line) {
    constexpr std::size_t tab_stop = 8;
    shown.append(c == '\t' ? tab_stop - shown.size() % tab_stop : 1, c == '\t' ? ' ' : c);
  }
  std::vector<Extent> extents;
  for (const std::string& word : words) {
    const std::size_t from = extents.empty() ? 0 : extents.back().end;
    const std::size_t begin = std::min(shown.find(word, from), shown.size());
    extents.push_back({begin, begin + word.size()});
  }
  return extents;
}

/// The column that each of `cells` stands under, for as long as each has one to itself.
std::vector<std::size_t> headings_above(std::string_view header, const Headings& headings,
                                        std::string_view line, const Cells& cells) {
  Cells names;
  for (const Heading& heading : headings) names.push_back(heading.text);
  const std::vector<Extent> above = extents_in(header, names);
  std::vector<std::size_t> columns;
  for (const Extent cell : extents_in(line, cells)) {
    const auto overlaps = [cell](Extent name) {
      return name.begin < cell.end && cell.begin < name.end;
    };
    if (std::ranges::count_if(above, overlaps) != 1) break;
    const auto column =
        static_cast<std::size_t>(std::ranges::find_if(above, overlaps) - above.begin());
    if (!columns.empty() && column <= columns.back()) break;
    columns.push_back(column);
  }
  return columns;
}

bool is_whole_number(std::string_view cell) {
  return !cell.empty() && cell.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace

TextTable::TextTable(const Text& text, const TableKind& kind,
                     const std::vector<std::string>& headings)
    : origin_(text.origin), legacy_encoding_(text.legacy_encoding) {
  std::optional<Header> header = find_header(text, kind);
  const bool in_file = header.has_value();
  if (!in_file) {
    if (headings.empty()) refuse_missing_header(text, kind);
    header = first_row_for(text, headings);
    if (!header || !kind.is_header(header->headings)) {
      throw InputError(fmt::format("{}: `columns` is {}; it must name every column, with {}"_msg,
                                   origin_, listed(headings, 20), kind.expected));
    }
  }
  refuse_rows_above(text, *header);
  header_line_ = header->line;
  headings_ = std::move(header->headings);
  for (const auto& [column, unit] : ecsv_units(text)) {
    for (Heading& heading : headings_) {
      if (heading.text == column) state_unit(heading, stated_unit(unit).value_or(unit), "above");
    }
  }
  // Elsewhere a no-break space groups thousands.
  std::optional<Text> respaced;
  const std::string& header_text = text.lines[header_line_];
  if (in_file && header->delimiter == any_space && with_plain_spaces(header_text) != header_text) {
    respaced = text;
    for (std::string& line : respaced->lines) line = with_plain_spaces(line);
  }
  read_rows(respaced ? *respaced : text, header_line_ + (in_file ? 1 : 0), header->delimiter);
  if (rows_.empty()) refuse_header("there are no rows under this header");
}

void TextTable::read_rows(const Text& text, std::size_t first_line, char delimiter) {
  const bool has_own_header = first_line > header_line_;
  std::size_t cell_count = 0;
  for (std::size_t i = first_line; i < text.lines.size(); ++i) {
    const std::string& line = text.lines[i];
    const bool header_again = has_own_header && line == text.lines[header_line_];
    if (is_filler(line) || is_comment(line) || header_again) continue;
    Row row{.line = i};
    row.cells = cells_from(text, i, delimiter);
    if (is_comment_row(row.cells) || (rows_.empty() && take_units(text, row, delimiter))) continue;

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
    rows_.push_back(std::move(row));
  }
  const bool numbered = has_own_header && rows_are_numbered(text);
  for (Row& row : rows_) {
    if (numbered) row.cells.erase(row.cells.begin());
    check_row(row, delimiter);
  }
}

/// R, pandas and the pulsar catalogue start each row with a number that has no heading. A last
/// column without a heading looks the same, so the numbers must show that they are no data.
bool TextTable::rows_are_numbered(const Text& text) const {
  if (is_one_of(headings_.front().name, "n no nr num number i id idx index row")) return false;
  bool counts = true;
  bool quoted = true;
  bool before_names = true;
  bool fills_the_last = false;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const Cells& cells = rows_[i].cells;
    if (cells.size() != headings_.size() + 1 || !is_whole_number(cells.front())) return false;
    counts = counts && cells.front() == std::to_string(rows_[0].cells.front() == "0" ? i : i + 1);
    // R quotes its row names, and no other number.
    const std::string_view line = trimmed(text.lines[rows_[i].line]);
    const auto is_bare = [line](const std::string& cell) {
      return cell_number(cell) && line.find('"' + cell + '"') == std::string_view::npos;
    };
    quoted = quoted && line.starts_with('"') && std::ranges::any_of(cells, is_bare);
    before_names = before_names && catalogue_name_in(cells[1]);
    fills_the_last = fills_the_last || !cells.back().empty();
  }
  return fills_the_last && (counts || quoted || before_names);
}

void TextTable::state_unit(Heading& heading, const std::string& unit,
                           std::string_view where) const {
  if (heading.unit.empty()) heading.unit = unit;
  if (are_same_unit(heading.unit, unit)) return;
  refuse_header(fmt::format("{} has the other unit {} {} it", in_quotes(heading.text),
                            in_quotes(unit), where));
}

bool TextTable::take_units(const Text& text, const Row& row, char delimiter) {
  const Cells& cells = row.cells;
  const auto is_unit = [](const std::string& cell) { return stated_unit(cell).has_value(); };
  const auto is_bracketed = [](const std::string& cell) { return cell.find_first_of("([") == 0; };
  const auto units = std::ranges::count_if(cells, is_unit);
  if (cells.size() > headings_.size() || count_numbers(cells) > 0 ||
      units < (std::ranges::any_of(cells, is_bracketed) ? 1 : 2)) {
    return false;
  }
  // Between spaces, a column without a unit leaves no cell, so that only the layout can tell.
  std::vector<std::size_t> columns;
  if (delimiter == any_space && cells.size() < headings_.size()) {
    columns = headings_above(text.lines[header_line_], headings_, text.lines[row.line], cells);
    if (columns.size() < cells.size() && (columns.empty() || columns.front() > 0)) {
      throw InputError(fmt::format(
          "{}: these units do not stand under their headings; line them up, or write - for no unit",
          text.place(row.line)));
    }
  }
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (const std::optional<std::string> unit = stated_unit(cells[i]))
      state_unit(headings_[columns.size() == cells.size() ? columns[i] : i], *unit, "below");
  }
  return true;
}

void TextTable::check_row(Row& row, char delimiter) {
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
    if (number && number->mark != 0 && !number->may_group)
      (number->mark == '.' ? sure_of_point_ : sure_of_comma_) = true;
  }
}

std::optional<std::size_t> TextTable::find(std::string_view names) const {
  const std::optional<std::size_t> found = find_heading(headings_, names);
  for (std::size_t i = 0; found && i < headings_.size(); ++i) {
    if (i != *found && headings_[i].name == heading(*found).name &&
        headings_[i].unit == heading(*found).unit) {
      refuse_header(fmt::format("the column {} stands twice", in_quotes(headings_[i].text)));
    }
  }
  return found;
}

double TextTable::unit(std::size_t column, Quantity quantity, std::string_view example) const {
  const Heading& named = heading(column);
  if (const std::optional<double> factor = unit_factor(named.unit, quantity)) return *factor;
  refuse_header(fmt::format("the column {} has {}; name it like {}", in_quotes(named.text),
                            named.unit.empty() ? "no unit" : "a unit that does not fit", example));
}

std::string_view TextTable::cell(std::size_t row, std::size_t column) const {
  was_read_.resize(headings_.size());
  was_read_[column] = true;
  const Cells& cells = rows_[row].cells;
  return column < cells.size() ? std::string_view(cells[column]) : std::string_view();
}

std::string TextTable::name(std::size_t row, std::size_t column) const {
  std::string name = checked_name(without_formula_guard(cell(row, column)), place(row));
  const auto beyond_ascii = [](char c) { return static_cast<unsigned char>(c) >= 0x80; };
  if (legacy_encoding_ && std::ranges::any_of(name, beyond_ascii)) {
    refuse(row, column, "in a code page that the file does not state; save it as UTF-8");
  }
  return name;
}

double TextTable::number(std::size_t row, std::size_t column) const {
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

std::optional<double> TextTable::optional_number(std::size_t row, std::size_t column) const {
  const std::string word = lower_case(plain_signs(cell(row, column)));
  if (word.empty() || is_one_of(word, "na n/a #n/a nan null none unknown - -- * ?")) return {};
  return number(row, column);
}

std::optional<double> TextTable::error(std::size_t row, std::size_t column) const {
  const std::optional<CellNumber> number = cell_number(cell(row, column));
  return number ? number->error : std::nullopt;
}

Headings TextTable::unread_headings() const {
  Headings unread;
  for (std::size_t column = 0; column < was_read_.size(); ++column) {
    if (!was_read_[column] && !headings_[column].name.empty()) unread.push_back(headings_[column]);
  }
  return unread;
}

std::string TextTable::place(std::size_t row) const {
  return fmt::format("{}:{}", origin_, rows_[row].line + 1);
}

void TextTable::refuse(std::size_t row, std::size_t column, std::string_view why) const {
  const std::string_view text = cell(row, column);
  throw InputError(fmt::format("{}: {} is {}, {}", place(row), printable(heading(column).text),
                               text.empty() ? "empty" : in_quotes(text), why));
}

void TextTable::refuse_header(std::string_view why) const {
  throw InputError(fmt::format("{}:{}: {}", origin_, header_line_ + 1, why));
}

}  // namespace cwswarm

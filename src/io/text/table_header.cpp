#include "io/text/table_header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <tuple>

#include "cwswarm/errors.hpp"

namespace cwswarm {
namespace {

constexpr std::array<char, 5> delimiters{'\t', ';', ',', '|', any_space};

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

}  // namespace

bool is_comment(std::string_view line) {
  line = trimmed(line);
  return starts_hash_comment(line) || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with("```");
}

bool is_filler(std::string_view line) {
  return trimmed(line).find_first_not_of(" \t,;|\"-=+:") == std::string_view::npos;
}

std::string with_plain_spaces(const std::string& line) {
  return boost::replace_all_copy(line, "\u00a0", " ");
}

std::size_t count_numbers(const Cells& cells) {
  return static_cast<std::size_t>(std::ranges::count_if(cells, [](const auto& cell) {
    return cell_number(cell) || parse_sexagesimal(without_bracketed_error(cell)) ||
           starts_with_error_value(cell);
  }));
}

/// A title or a remark may name columns too. Of the candidates above the first row, the header is
/// the one that fits the row; among equals, one that is no comment, and then the last.
std::optional<Header> find_header(const Text& text, const TableKind& kind) {
  constexpr std::size_t most_lines_above = 1000;
  std::vector<Header> candidates;
  Cells row;
  for (std::size_t i = 0; i < std::min(text.lines.size(), most_lines_above) && row.empty(); ++i) {
    if (is_filler(text.lines[i])) continue;
    const std::string line = with_plain_spaces(text.lines[i]);
    if (std::optional<Header> header = header_in(line, kind)) {
      header->line = i;
      candidates.push_back(std::move(*header));
    } else if (!candidates.empty()) {
      row = data_cells(line, candidates.back().delimiter);
    }
  }
  if (candidates.empty()) return std::nullopt;
  const auto merit = [&](const Header& header) {
    return std::tuple(header.headings.size() == row.size(), !is_comment(text.lines[header.line]),
                      header.line);
  };
  Header best = *std::ranges::max_element(
      candidates, [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
  best.has_rows = !row.empty();
  return best;
}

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

std::optional<Header> first_row_for(const Text& text, const Cells& headings) {
  for (std::size_t i = 0; i < text.lines.size(); ++i) {
    if (is_filler(text.lines[i]) || is_comment(text.lines[i])) continue;
    bool is_data = false;
    for (const char delimiter : delimiters) {
      const Cells cells = split_cells(text.lines[i], delimiter).value_or(Cells{});
      const bool fits = cells.size() == headings.size();
      // A row such as "53000 NaN NaN" must not pass for a title.
      const bool starts_as_row =
          starts_with_error_value(trimmed(text.lines[i])) || (fits && cell_number(cells.front()));
      if (count_numbers(cells) < 2 && !starts_as_row) continue;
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

void refuse_missing_header(const Text& text, const TableKind& kind) {
  const auto first = std::ranges::find_if(
      text.lines, [](const auto& line) { return !is_filler(line) && !is_comment(line); });
  if (first == text.lines.end()) throw InputError(fmt::format("{} is empty", text.origin));
  throw InputError(fmt::format("{}: found no header with {}; this line is {}",
                               text.place(static_cast<std::size_t>(first - text.lines.begin())),
                               kind.expected, in_quotes(*first)));
}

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

}  // namespace cwswarm

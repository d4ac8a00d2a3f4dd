#pragma once

#include "io/text/cells.hpp"
#include "io/text/table.hpp"

// Finding a table's header among its titles and comments.
namespace cwswarm {

struct Header {
  std::size_t line = 0;
  char delimiter = ',';
  Headings headings;
  bool has_rows = false;
};

bool is_comment(std::string_view line);

/// Empty, or no more than delimiters and the dashes that rule a table.
bool is_filler(std::string_view line);

/// With ordinary spaces for the no-break ones that line up a table copied from a web page.
std::string with_plain_spaces(const std::string& line);

/// A spreadsheet's error value counts, since it stands in for a number.
std::size_t count_numbers(const Cells& cells);

std::optional<Header> find_header(const Text& text, const TableKind& kind);

/// The first line that looks like data, if it splits into as many cells as `headings`.
std::optional<Header> first_row_for(const Text& text, const Cells& headings);

/// What stands above the header is passed over as a title, so it must not be data.
void refuse_rows_above(const Text& text, const Header& header);

[[noreturn]] void refuse_missing_header(const Text& text, const TableKind& kind);

}  // namespace cwswarm

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// One line of a table, and the numbers in it.
namespace cwswarm {

using Cells = std::vector<std::string>;

/// The delimiter that stands for any run of spaces and tabs.
inline constexpr char any_space = ' ';

/// Whether the text starts with a spreadsheet's error value, such as #N/A or #DIV/0!.
bool starts_with_error_value(std::string_view text);

/// Whether the text starts with a # that is not part of an error value.
bool starts_hash_comment(std::string_view text);

/// The trimmed and unquoted cells, up to a comment. Nothing if a quote is still open at the end.
std::optional<Cells> split_cells(std::string_view line, char delimiter);

/// `text` as a cell of a CSV file that a spreadsheet will not take for a formula.
std::string csv_cell(std::string_view text);

/// The cell without the ' or ="..." that keeps a spreadsheet from taking it for a formula.
std::string_view without_formula_guard(std::string_view cell);

struct CellNumber {
  double value = 0;
  char mark = 0;           ///< the decimal mark, if there is one
  bool may_group = false;  ///< as in 1,234, where the mark could also group thousands
  std::optional<double> error;
};

/// "04:37:15.896(6)" without the error of its last digits; any other text as it is.
std::string_view without_bracketed_error(std::string_view cell);

/// A number with either decimal mark, and with thousands grouped or not. It may carry an error, as
/// in 0.156(3), 1.56(3)e-1 or 0.156+/-0.003.
std::optional<CellNumber> cell_number(std::string_view cell);

}  // namespace cwswarm

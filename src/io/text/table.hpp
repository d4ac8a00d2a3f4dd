#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/units.hpp"
#include "io/text/headings.hpp"
#include "io/text/text.hpp"

namespace cwswarm {

/// How one kind of table is recognised.
struct TableKind {
  bool (*is_header)(const Headings& headings);
  std::string_view expected;  ///< the columns it needs, for messages
};

bool is_header_line(std::string_view line, const TableKind& kind);
bool is_table(const Text& text, const TableKind& kind);

/// Whether `headings` can stand in for the text's header.
bool has_rows_for(const Text& text, const std::vector<std::string>& headings);

/// The cells under the header, whatever separates them, without titles, comments and empty rows.
/// Everything here throws InputError naming the file and line.
class TextTable {
 public:
  /// `headings` stand in for the header of a file that has none.
  TextTable(const Text& text, const TableKind& kind, const std::vector<std::string>& headings = {});

  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] const Heading& heading(std::size_t column) const { return headings_[column]; }

  /// As find_heading, but refuses a heading that stands twice.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view names) const;

  /// The factor that converts the column's unit to ours. `example` is a heading that would do, for
  /// the message.
  [[nodiscard]] double unit(std::size_t column, Quantity quantity, std::string_view example) const;

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const;

  /// The cell as a pulsar's name.
  [[nodiscard]] std::string name(std::size_t row, std::size_t column) const;

  [[nodiscard]] double number(std::size_t row, std::size_t column) const;

  /// Nothing for an empty cell, or one that says NA or the like.
  [[nodiscard]] std::optional<double> optional_number(std::size_t row, std::size_t column) const;

  /// The error that a cell such as 0.156(3) states with its number.
  [[nodiscard]] std::optional<double> error(std::size_t row, std::size_t column) const;

  /// The columns with a heading of which no cell has been read.
  [[nodiscard]] Headings unread_headings() const;

  /// "file:line".
  [[nodiscard]] std::string place(std::size_t row) const;

  /// "file:line: heading is 'cell', " and the reason.
  [[noreturn]] void refuse(std::size_t row, std::size_t column, std::string_view why) const;
  [[noreturn]] void refuse_header(std::string_view why) const;

 private:
  struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;
  };

  void read_rows(const Text& text, std::size_t first_line, char delimiter);
  [[nodiscard]] bool rows_are_numbered(const Text& text) const;
  void state_unit(Heading& heading, const std::string& unit, std::string_view where) const;
  bool take_units(const Text& text, const Row& row, char delimiter);
  void check_row(Row& row, char delimiter);

  std::string origin_;
  bool legacy_encoding_ = false;
  std::size_t header_line_ = 0;
  Headings headings_;
  std::vector<Row> rows_;
  mutable std::vector<bool> was_read_;  ///< by column
  bool sure_of_point_ = false;          ///< some number can only have a decimal point
  bool sure_of_comma_ = false;
};

}  // namespace cwswarm

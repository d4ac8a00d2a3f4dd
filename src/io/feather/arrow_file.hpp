#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/labels.hpp"

namespace cwswarm {

namespace arrow {
struct Block;
struct Field;
struct RecordBatch;
struct Schema;
}  // namespace arrow

/// The columns of an Arrow IPC file (Feather version 2), unpacked when they are asked for. Nothing
/// that the file says about itself is trusted: whatever does not hold throws InputError.
class ArrowFile {
 public:
  /// `bytes` must outlive this.
  ArrowFile(std::string_view bytes, std::string origin);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] bool has(std::string_view column) const { return columns_.contains(column); }
  [[nodiscard]] std::vector<std::string_view> column_names() const;
  [[nodiscard]] std::optional<std::string_view> metadata(std::string_view key) const;

  [[nodiscard]] bool holds_numbers(std::string_view column) const;

  /// A column of floating-point numbers or integers, with NaN for a null.
  [[nodiscard]] std::vector<double> numbers(std::string_view column) const;

  /// A column of strings or string views, plain or through a dictionary, with "" for a null.
  [[nodiscard]] Labels labels(std::string_view column) const;

 private:
  /// Where a column's nodes and buffers start in every batch.
  struct Column {
    const arrow::Field* field = nullptr;
    std::size_t node = 0;
    std::size_t buffer = 0;
    std::size_t views_before = 0;  ///< fields whose number of buffers varies with the batch
  };

  struct Batch {
    const arrow::RecordBatch* header = nullptr;
    std::string_view body;
    std::size_t rows = 0;
    std::int64_t dictionary_id = 0;
  };

  [[noreturn]] void damaged(std::string_view what) const;
  [[nodiscard]] std::string_view part(std::string_view whole, std::int64_t offset,
                                      std::int64_t length) const;
  template <typename Root>
  const Root& verified(std::string_view bytes);
  void count_parts(const arrow::Field& field, Column& next) const;
  Batch read_batch(const arrow::Block& block, bool dictionary);
  [[nodiscard]] const Column& column_named(std::string_view name) const;
  [[nodiscard]] std::string buffer(const Batch& batch, const Column& column, std::size_t index,
                                   std::size_t needed, std::size_t spare = 0) const;
  [[nodiscard]] std::vector<double> values(const Batch& batch, const Column& column) const;
  [[nodiscard]] std::vector<bool> nulls(const Batch& batch, const Column& column) const;
  void add_strings(const Batch& batch, const Column& column, Labels& labels) const;
  void add_string_views(const Batch& batch, const Column& column, Labels& labels) const;

  std::string_view bytes_;
  std::string origin_;
  std::vector<std::vector<std::uint8_t>>
      flatbuffers_;  ///< aligned copies, which the rest points into
  std::size_t claimed_bytes_ = 0;
  const arrow::Schema* schema_ = nullptr;
  std::map<std::string_view, Column> columns_;
  std::vector<Batch> batches_;
  std::vector<Batch> dictionaries_;
  std::size_t rows_ = 0;
};

}  // namespace cwswarm

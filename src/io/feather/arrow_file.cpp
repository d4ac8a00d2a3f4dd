#include "io/feather/arrow_file.hpp"

#include <arrow_generated.h>
#include <fmt/core.h>

#include <bit>
#include <cmath>
#include <cstring>
#include <limits>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/feather/decompress.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

static_assert(std::endian::native == std::endian::little, "Arrow's buffers are read as they lie");

constexpr std::string_view arrow_magic = "ARROW1";
constexpr std::size_t longest_on_average = 256;  // of the strings in a column of labels

template <typename Value>
Value value_at(std::string_view bytes, std::size_t index) {
  Value value;
  std::memcpy(&value, bytes.data() + index * sizeof(Value), sizeof(Value));
  return value;
}

/// A copy, because the verifier does not check the alignment of a vector's elements.
template <typename Element, typename Vector>
std::optional<Element> element_of(const Vector* vector, std::size_t index) {
  if (vector == nullptr || index >= vector->size()) return std::nullopt;
  return value_at<Element>({reinterpret_cast<const char*>(vector->Data()), 1}, index);
}

std::string_view view_of(const flatbuffers::String* text) {
  return text == nullptr ? std::string_view() : std::string_view(text->c_str(), text->size());
}

bool is_view_type(arrow::Type type) {
  return type == arrow::Type::BinaryView || type == arrow::Type::Utf8View;
}

/// Without a view's variable ones. Nothing for a type that is newer than this reader.
std::optional<std::size_t> buffer_count(const arrow::Field& field) {
  using enum arrow::Type;
  switch (field.type_type()) {
    case Null:
    case RunEndEncoded:
      return 0;
    case Struct:
    case FixedSizeList:
      return 1;
    case Mixed:
      return field.type_as_Mixed() != nullptr && field.type_as_Mixed()->mode() == 1 ? 2 : 1;
    case Binary:
    case Utf8:
    case LargeBinary:
    case LargeUtf8:
    case ListView:
    case LargeListView:
      return 3;
    default:
      if (field.type_type() == NONE || field.type_type() > LargeListView) return std::nullopt;
      return 2;
  }
}

struct NumberLayout {
  std::size_t bytes = 0;
  double (*read)(std::string_view, std::size_t) = nullptr;
};

template <typename Value>
constexpr NumberLayout layout_of{sizeof(Value), [](std::string_view bytes, std::size_t index) {
                                   return static_cast<double>(value_at<Value>(bytes, index));
                                 }};

template <typename Signed>
NumberLayout integer_layout(bool is_signed) {
  return is_signed ? layout_of<Signed> : layout_of<std::make_unsigned_t<Signed>>;
}

/// Of the values, or of the indices into the dictionary. Empty for anything but numbers.
NumberLayout number_layout(const arrow::Field& field) {
  const arrow::Integer* integer = field.type_as_Integer();
  if (field.dictionary() != nullptr) {
    integer = field.dictionary()->index_type();
    if (integer == nullptr) return layout_of<std::int32_t>;
  }
  if (integer != nullptr) {
    if (integer->bits() == 8) return integer_layout<std::int8_t>(integer->is_signed());
    if (integer->bits() == 16) return integer_layout<std::int16_t>(integer->is_signed());
    if (integer->bits() == 32) return integer_layout<std::int32_t>(integer->is_signed());
    if (integer->bits() == 64) return integer_layout<std::int64_t>(integer->is_signed());
  } else if (const arrow::Real* real = field.type_as_Real()) {
    if (real->precision() == 1) return layout_of<float>;
    if (real->precision() == 2) return layout_of<double>;
  }
  return {};
}

}  // namespace

void ArrowFile::damaged(std::string_view what) const {
  throw InputError(fmt::format("{} is a damaged Feather file: {}", origin_, what));
}

std::string_view ArrowFile::part(std::string_view whole, std::int64_t offset,
                                 std::int64_t length) const {
  const auto size = static_cast<std::int64_t>(whole.size());
  if (offset < 0 || length < 0 || offset > size || length > size - offset) {
    damaged("it points beyond its own end");
  }
  return whole.substr(static_cast<std::size_t>(offset), static_cast<std::size_t>(length));
}

template <typename Root>
const Root& ArrowFile::verified(std::string_view bytes) {
  if (bytes.empty() || bytes.size() > limits::text_bytes)
    damaged("its metadata have no sensible size");
  const std::vector<std::uint8_t>& copy = flatbuffers_.emplace_back(bytes.begin(), bytes.end());
  // A batch has a handful of tables and a column has three; more are tables that share their parts.
  const auto most_tables =
      static_cast<flatbuffers::uoffset_t>(std::min(copy.size(), 10 * limits::columns));
  flatbuffers::Verifier verifier(copy.data(), copy.size(), 32, most_tables);
  if (!verifier.VerifyBuffer<Root>(nullptr)) damaged("its metadata do not verify");
  return *flatbuffers::GetRoot<Root>(copy.data());
}

ArrowFile::ArrowFile(std::string_view bytes, std::string origin)
    : bytes_(bytes), origin_(std::move(origin)) {
  if (!bytes.starts_with(arrow_magic)) {
    throw InputError(fmt::format(
        "{} is not a Feather file of version 2; write it with pyarrow's defaults", origin_));
  }
  const std::size_t trailer = arrow_magic.size() + sizeof(std::int32_t);
  if (bytes.size() < 2 * trailer || !bytes.ends_with(arrow_magic)) damaged("it is cut short");
  const auto footer_end = static_cast<std::int64_t>(bytes.size() - trailer);
  const auto footer_size = value_at<std::int32_t>(bytes.substr(bytes.size() - trailer), 0);
  const auto& footer = verified<arrow::Footer>(part(bytes, footer_end - footer_size, footer_size));

  schema_ = footer.schema();
  if (schema_ == nullptr || schema_->fields() == nullptr) damaged("it has no schema");
  if (schema_->big_endian() != 0) damaged("its numbers are big-endian, which is not supported");
  if (schema_->fields()->size() > limits::columns)
    damaged(fmt::format("it claims over {} columns", limits::columns));
  Column next;
  for (const arrow::Field* field : *schema_->fields()) {
    next.field = field;
    if (!columns_.emplace(view_of(field->name()), next).second) {
      damaged(fmt::format("the column {} stands twice", in_quotes(view_of(field->name()))));
    }
    count_parts(*field, next);
  }
  for (std::size_t i = 0; const auto block = element_of<arrow::Block>(footer.batches(), i); ++i) {
    batches_.push_back(read_batch(*block, false));
    rows_ += batches_.back().rows;
  }
  std::size_t dictionary_rows = 0;
  for (std::size_t i = 0; const auto block = element_of<arrow::Block>(footer.dictionaries(), i);
       ++i) {
    dictionaries_.push_back(read_batch(*block, true));
    dictionary_rows += dictionaries_.back().rows;
  }
  if (std::max(rows_, dictionary_rows) > limits::rows)
    damaged(fmt::format("it claims over {} rows", limits::rows));
}

void ArrowFile::count_parts(const arrow::Field& field, Column& next) const {
  ++next.node;
  if (field.dictionary() != nullptr) {
    next.buffer += 2;
    return;
  }
  const std::optional<std::size_t> buffers = buffer_count(field);
  if (!buffers)
    damaged(fmt::format("the column {} has an unknown type", in_quotes(view_of(field.name()))));
  next.buffer += *buffers;
  if (is_view_type(field.type_type())) ++next.views_before;
  if (field.children() == nullptr) return;
  for (const arrow::Field* child : *field.children()) count_parts(*child, next);
}

ArrowFile::Batch ArrowFile::read_batch(const arrow::Block& block, bool dictionary) {
  const std::string_view prefixed = part(bytes_, block.offset(), block.metadata_length());
  Batch batch{.body = part(bytes_, block.offset() + block.metadata_length(), block.body_length())};
  claimed_bytes_ += prefixed.size() + batch.body.size();
  if (claimed_bytes_ > bytes_.size()) damaged("its batches overlap");

  // The length of the message comes first, after a marker in files since Arrow 0.15.
  const std::int64_t prefix = prefixed.starts_with("\xff\xff\xff\xff") ? 8 : 4;
  const auto& message =
      verified<arrow::Message>(part(prefixed, prefix, block.metadata_length() - prefix));
  if (!dictionary) {
    batch.header = message.header_as_RecordBatch();
  } else if (const arrow::DictionaryBatch* header = message.header_as_DictionaryBatch()) {
    batch.header = header->data();
    batch.dictionary_id = header->id();
  }
  if (batch.header == nullptr) damaged("a batch is of the wrong kind");
  batch.rows = static_cast<std::size_t>(batch.header->length());
  if (batch.rows > limits::rows) damaged(fmt::format("it claims over {} rows", limits::rows));
  return batch;
}

std::vector<std::string_view> ArrowFile::column_names() const {
  std::vector<std::string_view> names;
  names.reserve(columns_.size());
  for (const auto& column : columns_) names.push_back(column.first);
  return names;
}

std::optional<std::string_view> ArrowFile::metadata(std::string_view key) const {
  if (schema_->metadata() == nullptr) return std::nullopt;
  for (const arrow::KeyValue* entry : *schema_->metadata()) {
    if (view_of(entry->key()) == key) return view_of(entry->value());
  }
  return std::nullopt;
}

const ArrowFile::Column& ArrowFile::column_named(std::string_view name) const {
  if (!has(name)) throw InputError(fmt::format("{} has no column {}", origin_, in_quotes(name)));
  return columns_.at(name);
}

std::string ArrowFile::buffer(const Batch& batch, const Column& column, std::size_t index,
                              std::size_t needed, std::size_t spare) const {
  if (needed == 0) return {};
  for (std::size_t view = 0; view < column.views_before; ++view) {
    index += element_of<std::uint64_t>(batch.header->variadic_counts(), view).value_or(0);
  }
  const auto place = element_of<arrow::Buffer>(batch.header->buffers(), column.buffer + index);
  if (!place) damaged("a batch lacks a buffer");
  std::string_view bytes = part(batch.body, place->offset(), place->length());
  if (const arrow::Compression* compression = batch.header->compression()) {
    const auto size = value_at<std::int64_t>(part(bytes, 0, sizeof(std::int64_t)), 0);
    bytes.remove_prefix(sizeof size);
    constexpr std::int64_t stored_as_it_is = -1;
    if (size != stored_as_it_is) {
      // A writer may pad a buffer, or keep that of a longer column that it has sliced.
      const auto whole = static_cast<std::size_t>(size);
      const bool plausible = whole >= needed && whole <= 2 * needed + 16 * rows_ + 4096 + spare &&
                             (compression->codec() == 0 || compression->codec() == 1);
      const Codec codec = compression->codec() == 0 ? Codec::lz4_frame : Codec::zstandard;
      std::optional<std::string> unpacked =
          plausible ? decompress(codec, bytes, whole) : std::nullopt;
      if (unpacked) return std::move(*unpacked);
      damaged(fmt::format("the column {} does not unpack to its size",
                          in_quotes(view_of(column.field->name()))));
    }
  }
  if (bytes.size() < needed) damaged("a buffer is too short for its rows");
  return std::string(bytes.substr(0, needed));
}

std::vector<bool> ArrowFile::nulls(const Batch& batch, const Column& column) const {
  const auto node = element_of<arrow::Node>(batch.header->nodes(), column.node);
  if (!node || node->length() != batch.header->length()) damaged("its columns differ in length");
  std::vector<bool> is_null(batch.rows);
  if (node->null_count() == 0) return is_null;
  const std::string bits = buffer(batch, column, 0, (batch.rows + 7) / 8);
  for (std::size_t i = 0; i < batch.rows; ++i) {
    is_null[i] = (static_cast<unsigned char>(bits[i / 8]) >> (i % 8) & 1U) == 0;
  }
  return is_null;
}

std::vector<double> ArrowFile::values(const Batch& batch, const Column& column) const {
  const NumberLayout layout = number_layout(*column.field);
  if (layout.read == nullptr)
    damaged(fmt::format("the column {} does not hold numbers",
                        in_quotes(view_of(column.field->name()))));
  const std::string bytes = buffer(batch, column, 1, batch.rows * layout.bytes);
  const std::vector<bool> is_null = nulls(batch, column);
  std::vector<double> numbers(batch.rows);
  for (std::size_t i = 0; i < batch.rows; ++i) {
    numbers[i] = is_null[i] ? std::numeric_limits<double>::quiet_NaN() : layout.read(bytes, i);
  }
  return numbers;
}

bool ArrowFile::holds_numbers(std::string_view name) const {
  const arrow::Field& field = *column_named(name).field;
  return field.dictionary() == nullptr && number_layout(field).read != nullptr;
}

std::vector<double> ArrowFile::numbers(std::string_view name) const {
  const Column& column = column_named(name);
  if (column.field->dictionary() != nullptr)
    damaged(fmt::format("the column {} holds categories, not numbers", in_quotes(name)));
  std::vector<double> all;
  for (const Batch& batch : batches_) {
    const std::vector<double> some = values(batch, column);
    all.insert(all.end(), some.begin(), some.end());
  }
  return all;
}

void ArrowFile::add_strings(const Batch& batch, const Column& column, Labels& labels) const {
  using enum arrow::Type;
  const arrow::Type type = column.field->type_type();
  const bool large = type == LargeUtf8 || type == LargeBinary;
  if (is_view_type(type)) {
    add_string_views(batch, column, labels);
    return;
  }
  if (!large && type != Utf8 && type != Binary) {
    damaged(fmt::format("the column {} does not hold plain strings",
                        in_quotes(view_of(column.field->name()))));
  }
  if (batch.rows == 0) return;
  const std::string offsets = buffer(batch, column, 1, (batch.rows + 1) * (large ? 8 : 4));
  const auto offset = [&](std::size_t i) -> std::size_t {
    return large ? value_at<std::uint64_t>(offsets, i) : value_at<std::uint32_t>(offsets, i);
  };
  const std::size_t end = offset(batch.rows);
  if (end > longest_on_average * batch.rows) damaged("its strings are too long to be labels");
  const std::string text = buffer(batch, column, 2, end);
  const std::vector<bool> is_null = nulls(batch, column);
  for (std::size_t i = 0; i < batch.rows; ++i) {
    if (offset(i) > offset(i + 1) || offset(i + 1) > end) damaged("its strings are out of order");
    labels.add(is_null[i] ? ""
                          : std::string_view(text).substr(offset(i), offset(i + 1) - offset(i)));
  }
}

/// A view is the string's length and then either its bytes, or its first four, a buffer's number
/// and an offset into that buffer. polars writes all its strings so.
void ArrowFile::add_string_views(const Batch& batch, const Column& column, Labels& labels) const {
  constexpr std::size_t view_bytes = 16;
  constexpr std::size_t longest_inline = 12;
  const std::string views = buffer(batch, column, 1, batch.rows * view_bytes);
  const auto word = [&views](std::size_t row, std::size_t n) -> std::size_t {
    return value_at<std::uint32_t>(views, 4 * row + n);
  };
  const std::vector<bool> is_null = nulls(batch, column);
  const std::size_t buffers =
      element_of<std::uint64_t>(batch.header->variadic_counts(), column.views_before).value_or(0);
  std::map<std::size_t, std::size_t> ends;
  for (std::size_t i = 0; i < batch.rows; ++i) {
    if (is_null[i] || word(i, 0) <= longest_inline) continue;
    if (word(i, 2) >= buffers) damaged("a string lies outside its buffers");
    if (word(i, 0) > 16 * longest_on_average) damaged("its strings are too long to be labels");
    ends[word(i, 2)] = std::max(ends[word(i, 2)], word(i, 3) + word(i, 0));
  }
  std::map<std::size_t, std::string> texts;
  std::size_t total = 0;
  for (const auto& [number, end] : ends) {
    // The batches of a sliced column may each carry the buffers of the whole.
    const std::size_t most = longest_on_average * std::max(rows_, batch.rows);
    if (end > most) damaged("its strings are too long to be labels");
    total += (texts[number] = buffer(batch, column, 2 + number, end, most)).size();
    if (total > most) damaged("its strings are too long to be labels");
  }
  for (std::size_t i = 0; i < batch.rows; ++i) {
    const std::size_t length = is_null[i] ? 0 : word(i, 0);
    labels.add(length <= longest_inline
                   ? std::string_view(views).substr(i * view_bytes + 4, length)
                   : std::string_view(texts[word(i, 2)]).substr(word(i, 3), length));
  }
}

Labels ArrowFile::labels(std::string_view name) const {
  const Column& column = column_named(name);
  Labels labels;
  if (column.field->dictionary() == nullptr) {
    for (const Batch& batch : batches_) add_strings(batch, column, labels);
    return labels;
  }
  Labels dictionary;
  for (const Batch& batch : dictionaries_) {
    if (batch.dictionary_id != column.field->dictionary()->id()) continue;
    add_strings(batch, {.field = column.field}, dictionary);
  }
  for (const Batch& batch : batches_) {
    for (const double index : values(batch, column)) {
      if (index < 0 || index >= static_cast<double>(dictionary.rows.size()))
        damaged("an index lies outside its dictionary");
      labels.add(std::isnan(index)
                     ? ""
                     : dictionary.names[dictionary.rows[static_cast<std::size_t>(index)]]);
    }
  }
  return labels;
}

}  // namespace cwswarm

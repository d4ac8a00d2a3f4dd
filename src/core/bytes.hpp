#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/jobs.hpp"
#include "cwswarm/errors.hpp"

// Objects as bytes: for saved data sets, for pickles and between ranks. Every number takes eight
// bytes, little-endian, and a list or a text starts with its length. A struct takes part through
// a function `transfer_members(bytes, value)`, which fixes the order for writing and reading alike.
namespace cwswarm {

static_assert(std::endian::native == std::endian::little);
inline constexpr std::size_t word_bytes = 8;

struct ByteWriter {
  std::string bytes;

  void raw(const void* from, std::size_t count) {
    bytes.append(static_cast<const char*>(from), count);
  }
  void expect(std::uint64_t /*count*/, std::size_t /*bytes_each*/) const {}
};

struct ByteReader {
  std::string_view bytes;
  std::string refusal = "the bytes are damaged or cut short";  ///< thrown as an InputError

  void raw(void* to, std::size_t count) {
    expect(count, 1);
    std::copy_n(bytes.data(), count, static_cast<char*>(to));
    bytes.remove_prefix(count);
  }

  /// Called before memory is taken for what the bytes only claim to hold.
  void expect(std::uint64_t count, std::size_t bytes_each) const {
    if (count > bytes.size() / bytes_each) throw InputError(refusal);
  }
};

template <class T, template <class...> class Template>
inline constexpr bool is_instance = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_instance<Template<Arguments...>, Template> = true;

template <class Bytes, class T>
void transfer(Bytes& bytes, T& value) {
  if constexpr (std::is_same_v<T, double>) {
    bytes.raw(&value, word_bytes);
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    auto word = static_cast<std::uint64_t>(value);
    bytes.raw(&word, word_bytes);
    value = static_cast<T>(word);
  } else if constexpr (std::is_same_v<T, std::string> || std::is_same_v<T, std::vector<double>>) {
    std::uint64_t size = value.size();
    transfer(bytes, size);
    bytes.expect(size, sizeof value[0]);
    value.resize(size);
    bytes.raw(value.data(), size * sizeof value[0]);
  } else if constexpr (is_instance<T, std::vector>) {
    std::uint64_t size = value.size();
    transfer(bytes, size);
    bytes.expect(size, word_bytes);
    for (std::size_t i = 0; i < size; ++i)
      transfer(bytes, i < value.size() ? value[i] : value.emplace_back());
  } else if constexpr (is_instance<T, std::optional>) {
    bool present = value.has_value();
    transfer(bytes, present);
    if (present) transfer(bytes, value ? *value : value.emplace());
  } else if constexpr (is_instance<T, std::variant>) {
    static_assert(std::variant_size_v<T> == 2);
    bool is_second = value.index() == 1;
    transfer(bytes, is_second);
    if (is_second && value.index() == 0) value.template emplace<1>();
    std::visit([&](auto& held) { transfer(bytes, held); }, value);
  } else if constexpr (is_instance<T, std::map>) {
    std::vector<std::pair<std::string, typename T::mapped_type>> items(value.begin(), value.end());
    transfer(bytes, items);
    value = {items.begin(), items.end()};
  } else if constexpr (is_instance<T, std::pair>) {
    transfer(bytes, value.first);
    transfer(bytes, value.second);
  } else {
    transfer_members(bytes, value);
  }
}

template <class Bytes, class... Values>
void transfer_all(Bytes& bytes, Values&... values) {
  (transfer(bytes, values), ...);
}

void transfer_members(auto& bytes, Setting& setting) {
  transfer_all(bytes, setting.option, setting.value);
}

template <class T>
std::string to_bytes(T value) {
  ByteWriter writer;
  transfer(writer, value);
  return std::move(writer.bytes);
}

template <class T>
T from_bytes(std::string_view bytes) {
  ByteReader reader{bytes};
  T value{};
  transfer(reader, value);
  return value;
}

}  // namespace cwswarm

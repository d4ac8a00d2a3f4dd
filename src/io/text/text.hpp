#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "core/messages.hpp"
#include "core/words.hpp"

namespace cwswarm {

/// The file's bytes. Throws InputError if it cannot be read or holds more than `limit`.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit);

/// At most the file's first `count` bytes.
std::string read_first_bytes(const std::filesystem::path& path, std::size_t count);

/// A text file in UTF-8, however it was saved.
struct Text {
  std::string origin;
  std::vector<std::string> lines;  ///< without their ends
  bool legacy_encoding = false;    ///< not Unicode, and read as Windows-1252

  /// "file:line", for the line with this index.
  [[nodiscard]] std::string place(std::size_t index) const;
};

/// Reads the encoding that a byte-order mark states, and without one UTF-8 or Windows-1252, with
/// any line ends. Throws InputError for all other bytes.
Text decode_text(std::string_view bytes, std::string_view origin);

Text read_text(const std::filesystem::path& path);

}  // namespace cwswarm

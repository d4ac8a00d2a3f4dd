#include "io/text/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

using namespace std::string_view_literals;

/// The name that iconv knows, or null for an encoding in which ASCII is one byte.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  // Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
  const std::string_view start = bytes.substr(0, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < start.size(); ++i) zeros.at(i % 2) += start[i] == 0 ? 1 : 0;
  if (zeros[0] == 0 && zeros[1] > start.size() / 4) return "UTF-16LE";
  if (zeros[1] == 0 && zeros[0] > start.size() / 4) return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> converted_to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to it
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter.get(), &in, &in_left, &out, &out_left);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

std::vector<std::string> split_lines(std::string_view text, std::string_view origin) {
  if (text.ends_with('\x1a')) text.remove_suffix(1);  // the end-of-file mark of DOS
  std::vector<std::string> lines;
  while (!text.empty()) {
    if (lines.size() == 2 * limits::rows) {
      throw InputError(fmt::format("{} has more than {} lines", origin, lines.size()));
    }
    const auto* stop =
        std::find_if(text.begin(), text.end(), [](char c) { return c == '\r' || c == '\n'; });
    std::string_view line = text.substr(0, static_cast<std::size_t>(stop - text.begin()));
    text.remove_prefix(line.size());
    // Joined files have a mark in the middle, and Python on Windows can end lines in CR CR LF.
    while (line.starts_with("\ufeff")) line.remove_prefix(3);
    lines.emplace_back(line);
    const std::size_t end = text.starts_with("\r\r\n") ? 3 : text.starts_with("\r\n") ? 2 : 1;
    text.remove_prefix(std::min(end, text.size()));
  }
  return lines;
}

[[noreturn]] void refuse_binary(std::string_view bytes, std::string_view origin) {
  std::string_view what = "is not text, or is damaged; save it as UTF-8";
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    what = "is a spreadsheet or an archive; save the table as CSV";
  }
  if (bytes.starts_with("\x1f\x8b")) what = "is compressed; unpack it with gunzip";
  throw InputError(fmt::format("{} {}", origin, what));
}

}  // namespace

std::string read_first_bytes(const std::filesystem::path& path, std::size_t count) {
  const auto failure = [&path] {
    return InputError(fmt::format("cannot read {}: {}", shown_path(path), std::strerror(errno)));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) throw failure();
  // Growing as it goes, because a pipe has no size.
  std::string bytes;
  while (bytes.size() < count && std::feof(file.get()) == 0) {
    const std::size_t held = bytes.size();
    bytes.resize(std::min(count, held + (std::size_t{1} << 18U)));
    bytes.resize(held + std::fread(bytes.data() + held, 1, bytes.size() - held, file.get()));
    if (std::ferror(file.get()) != 0) throw failure();
  }
  return bytes;
}

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
  std::error_code no_size;
  const std::uintmax_t size = std::filesystem::file_size(path, no_size);
  if (no_size || size <= limit) {
    std::string bytes = read_first_bytes(path, limit + 1);
    if (bytes.size() <= limit) return bytes;
  }
  throw InputError(fmt::format("{} is larger than the {} MiB allowed for its format",
                               shown_path(path), limit >> 20U));
}

std::string Text::place(std::size_t index) const { return fmt::format("{}:{}", origin, index + 1); }

Text decode_text(std::string_view bytes, std::string_view origin) {
  Text text{.origin = std::string(origin)};
  const char* encoding = wide_encoding(bytes);
  std::string_view utf8 = bytes;
  if (encoding == nullptr && !is_utf8(bytes)) {
    if (utf8.starts_with("\ufeff")) utf8.remove_prefix(3);
    encoding = "WINDOWS-1252";
    text.legacy_encoding = true;
  }
  std::optional<std::string> converted;
  if (encoding != nullptr) {
    converted = converted_to_utf8(utf8, encoding);
    // Windows-1252 leaves five bytes undefined, which other code pages use.
    if (!converted && text.legacy_encoding) converted = converted_to_utf8(utf8, "ISO-8859-1");
    if (!converted) refuse_binary(bytes, origin);
    utf8 = *converted;
  }
  if (utf8.find('\0') != std::string_view::npos) refuse_binary(bytes, origin);
  text.lines = split_lines(utf8, origin);
  return text;
}

Text read_text(const std::filesystem::path& path) {
  return decode_text(read_bytes(path, limits::text_bytes), shown_path(path));
}

}  // namespace cwswarm

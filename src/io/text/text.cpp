#include "io/text/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <utility>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

using namespace std::string_view_literals;

/// The byte-order marks, with iconv's names for their encodings.
constexpr std::array<std::pair<std::string_view, const char*>, 5> byte_order_marks{
    {{"\xff\xfe\0\0"sv, "UTF-32LE"},
     {"\0\0\xfe\xff"sv, "UTF-32BE"},
     {"\xff\xfe", "UTF-16LE"},
     {"\xfe\xff", "UTF-16BE"},
     {"\xef\xbb\xbf", "UTF-8"}}};

std::string to_utf8(std::string_view bytes, const char* encoding, std::string_view origin) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError(fmt::format("{} is in {}, which this system's iconv lacks; save it as UTF-8",
                                 origin, encoding));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to it
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter.get(), &in, &in_left, &out, &out_left);
  text.resize(text.size() - out_left);
  if (in_left == 0) return text;
  throw InputError(fmt::format(
      "{}:{}: the byte 0x{:02x} is not {}; the file is damaged or in another encoding, so save it "
      "as UTF-8",
      origin, std::ranges::count(text, '\n') + 1, static_cast<unsigned char>(*in), encoding));
}

std::vector<std::string> split_lines(std::string_view text, std::string_view origin) {
  if (text.ends_with('\x1a')) text.remove_suffix(1);  // the end-of-file mark of DOS
  std::vector<std::string> lines;
  while (!text.empty()) {
    if (lines.size() == 2 * limits::rows) {
      throw InputError(fmt::format("{} has more than {} lines", origin, lines.size()));
    }
    const auto* stop = std::ranges::find_if(text, [](char c) { return c == '\r' || c == '\n'; });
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

void refuse_zero_bytes(std::string_view bytes, std::string_view origin) {
  if (bytes.find('\0') == std::string_view::npos) return;
  std::string_view what = "is not text, or is damaged; save it as UTF-8";
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xd0\xcf\x11\xe0")) {
    what = "is a spreadsheet or an archive; save the table as CSV";
  } else if (bytes.starts_with("\x1f\x8b")) {
    what = "is compressed; unpack it with gunzip";
  } else if (bytes.find('\0') < 4) {
    what = "is not text, or is UTF-16 or UTF-32 without a byte-order mark; save it as UTF-8";
  }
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
  const auto* marked = std::ranges::find_if(
      byte_order_marks, [bytes](const auto& mark) { return bytes.starts_with(mark.first); });
  const bool is_marked = marked != byte_order_marks.end();
  if (!is_marked) refuse_zero_bytes(bytes, origin);
  Text text{.origin = std::string(origin), .legacy_encoding = !is_marked && !is_utf8(bytes)};
  std::string converted;
  if (is_marked || text.legacy_encoding) {
    converted = to_utf8(bytes, is_marked ? marked->second : "Windows-1252", origin);
    bytes = converted;
    refuse_zero_bytes(bytes, origin);
  }
  text.lines = split_lines(bytes, origin);
  return text;
}

Text read_text(const std::filesystem::path& path) {
  return decode_text(read_bytes(path, limits::text_bytes), shown_path(path));
}

}  // namespace cwswarm

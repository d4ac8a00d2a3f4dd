// A chain as text: PTMCMCSampler's own, or as pandas or a spreadsheet saved it again.
#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <limits>

#include "core/stop.hpp"
#include "cwswarm/errors.hpp"
#include "io/chain/noise_chain.hpp"
#include "io/limits.hpp"
#include "io/text/cells.hpp"

namespace cwswarm {
namespace {

using Words = std::vector<std::string_view>;

/// A sampler writes -inf for a likelihood of zero, and pandas words for a flag. Whoever uses a
/// column checks that it is finite.
std::optional<double> sample_value(std::string_view word) {
  if (const std::optional<double> number = parse_number(word)) return number;
  if (is_one_of(lower_case(word), "nan inf -inf true false"))
    return std::numeric_limits<double>::quiet_NaN();
  return std::nullopt;
}

/// The line with spaces for its delimiters and quotes. Commas are decimal marks where semicolons or
/// tabs divide the cells.
std::string spaced(std::string_view line) {
  std::string text = plain_signs(line);
  const bool has_other_delimiter = text.find_first_of(";\t") < text.find("# ");
  const auto is_digit = [&](std::size_t k) { return text[k] >= '0' && text[k] <= '9'; };
  for (std::size_t k = text.find_first_of(",;\""); k < text.size();
       k = text.find_first_of(",;\"", k + 1)) {
    const bool is_mark =
        text[k] == ',' && has_other_delimiter && k > 0 && is_digit(k - 1) && is_digit(k + 1);
    text[k] = is_mark ? '.' : ' ';
  }
  return text;
}

/// The words before a comment. A spreadsheet's error values start with # too and differ by
/// language, so any such word is a cell if it completes a row of `width` numbers.
Words cells_of(std::string_view text, std::size_t width) {
  Words words = words_of(text);
  if (text.find('#') == std::string_view::npos) return words;
  const auto may_be_cell = [](std::string_view word) {
    return word.starts_with('#') ? word.size() > 1 && !parse_number(word.substr(1))
                                 : sample_value(word).has_value();
  };
  if (width > 1 && words.size() == width && std::ranges::all_of(words, may_be_cell)) return words;
  for (std::size_t k = 0; k < words.size(); ++k) {
    const std::size_t hash = words[k].find('#');
    if (hash == std::string_view::npos || !starts_hash_comment(words[k].substr(hash))) continue;
    words[k] = words[k].substr(0, hash);
    words.resize(hash == 0 ? k : k + 1);
  }
  return words;
}

class TextChain {
 public:
  explicit TextChain(const std::filesystem::path& path)
      : path_(path), chain_{.origin = shown_path(path), .burn_in = customary_burn_in} {}

  void add_line(std::string_view line) {
    ++line_number_;
    const std::string text = spaced(line);
    if (rows_.width == 0 && chain_.names.empty() && take_header(text)) return;
    const Words cells = rows_.width == 0 ? first_cells(text) : cells_of(text, rows_.width);
    if (!cells.empty()) add_row(cells);
  }

  [[nodiscard]] std::size_t bytes() const { return rows_.values.size() * sizeof(double); }

  NoiseChain finished() && {
    if (!short_row_.empty())
      chain_.notes.push_back(short_row_ + "; it is the last, and is left out");
    if (chain_.names.empty()) chain_.names = chain_names_beside(path_);
    chain_.set_rows(std::move(rows_.values), rows_.width);
    return std::move(chain_);
  }

 private:
  /// A row of names stands in for pars.txt. Parameters have underscores, unlike most titles.
  bool take_header(std::string text) {
    // pandas' name for an index that it has read back as a column.
    constexpr std::string_view unnamed = "Unnamed: 0";
    if (const std::size_t at = text.find(unnamed); at != std::string::npos)
      text.replace(at, unnamed.size(), "level_0");
    const Words words = cells_of(text, 0);
    const auto is_name = [](std::string_view word) {
      return !word.starts_with('#') && !sample_value(word);
    };
    if (text.find('_') == std::string::npos || words.empty() ||
        !std::ranges::all_of(words, is_name)) {
      return false;
    }
    chain_.names.assign(words.begin(), words.end());
    return true;
  }

  /// No row has shown the width yet, so the names must.
  [[nodiscard]] Words first_cells(std::string_view text) const {
    if (text.find('#') == std::string_view::npos) return words_of(text);
    const std::size_t width = words_of(text).size();
    if (cells_of(text, width) == cells_of(text, 0)) return cells_of(text, 0);
    const std::size_t names =
        chain_.names.empty() ? chain_names_beside(path_).size() : chain_.names.size();
    return cells_of(text, width == names + 4 ? width : names);
  }

  void add_row(const Words& cells) {
    if (!short_row_.empty()) throw InputError(short_row_);
    if (rows_.width == 0) rows_.width = cells.size();
    if (cells.size() != rows_.width) {
      short_row_ = fmt::format("{}:{}: the row has {} numbers, and the first has {}", chain_.origin,
                               line_number_, cells.size(), rows_.width);
      if (cells.size() > rows_.width) throw InputError(short_row_);
      return;
    }
    for (const std::string_view cell : cells) {
      const std::optional<double> value = sample_value(cell);
      if (!value) {
        throw InputError(
            fmt::format("{}:{}: {} is not a number", chain_.origin, line_number_, in_quotes(cell)));
      }
      rows_.values.push_back(*value);
    }
  }

  std::filesystem::path path_;
  NoiseChain chain_;
  NumberRows rows_;
  std::size_t line_number_ = 0;
  std::string short_row_;  ///< a sampler that is still running leaves its last row cut short
};

}  // namespace

std::vector<std::string> chain_names_beside(const std::filesystem::path& path) {
  const std::filesystem::path file = path.parent_path() / chain_names_file;
  std::error_code error;
  if (!std::filesystem::exists(file, error)) {
    throw InputError(
        fmt::format("`noise-chain` needs {}, which names the chain's columns; or give a la_forge "
                    ".core or discovery's Feather file"_msg,
                    shown_path(file)));
  }
  const Text text = read_text(file);
  std::vector<std::string> names;
  for (std::size_t k = 0; k < text.lines.size(); ++k) {
    const std::string line = spaced(text.lines[k]);
    for (const std::string_view word : cells_of(line, 0)) {
      if (word.starts_with('#'))
        throw InputError(fmt::format("{}: {} is not a name", text.place(k), in_quotes(word)));
      names.emplace_back(word);
    }
  }
  return names;
}

NoiseChain read_text_chain(const std::filesystem::path& path) {
  // Chains can be gigabytes of text, so they are decoded in parts that end with a line.
  constexpr std::size_t part_bytes = std::size_t{64} << 20U;
  const std::string origin = shown_path(path);
  std::ifstream file(path, std::ios::binary);
  TextChain chain(path);
  while (file) {
    heed_stop();
    std::string part(part_bytes, '\0');
    part.resize(static_cast<std::size_t>(file.read(part.data(), part_bytes).gcount()));
    if (std::string rest; std::getline(file, rest)) part += rest;
    for (const std::string& line : decode_text(part, origin).lines) chain.add_line(line);
    if (chain.bytes() > limits::chain_bytes)
      throw InputError(origin + " holds more than 4 GB of numbers; thin the chain");
  }
  if (file.bad()) throw InputError("cannot read " + origin);
  return std::move(chain).finished();
}

}  // namespace cwswarm

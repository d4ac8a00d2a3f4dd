#include "io/chain/noise_chain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "cwswarm/errors.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

/// The cold chain, in the order in which it is looked for.
constexpr std::string_view chain_files =
    "chain_1.txt chain_1.0.txt chain_1.npy chain_1.0.npy chain_1.npz chain_1.0.npz";

/// Says which other files in the folder look like chains too.
void name_other_chains(const std::filesystem::path& file, NoiseChain& chain) {
  std::set<std::string> rivals;
  std::set<std::string> hot;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(file.parent_path(), error)) {
    const std::string name = entry.path().filename().string();
    if (entry.path().filename() == file.filename() || !entry.is_regular_file(error)) continue;
    const std::string lower = lower_case(name);
    const std::string ending = lower_case(entry.path().extension().string());
    const std::string stem = lower.substr(0, lower.size() - ending.size());
    const bool is_hot = stem == "chain_hot" || (stem.starts_with("chain_") &&
                                                parse_number(stem.substr(6)).value_or(0) > 1);
    if (is_hot) {
      hot.insert(printable(name));
    } else if (ending == ".core" || (lower.find("chain") != std::string::npos &&
                                     is_one_of(ending, ".txt .csv .npy .npz .feather .h5 .gz"))) {
      rivals.insert(printable(name));
    }
  }
  if (!hot.empty()) {
    chain.notes.push_back("these are taken for chains at higher temperatures, and are not used: " +
                          listed({hot.begin(), hot.end()}, 20));
  }
  if (rivals.empty()) return;
  chain.warnings.push_back(fmt::format(
      "{} is read, but its folder also holds {}; to choose, give the file as `noise-chain`"_msg,
      chain.origin, listed({rivals.begin(), rivals.end()}, 20)));
}

NoiseChain read_chain_in_folder(const std::filesystem::path& folder) {
  std::error_code error;
  for (const std::string_view name : words_of(chain_files)) {
    if (!std::filesystem::is_regular_file(folder / name, error)) continue;
    NoiseChain chain = read_noise_chain(folder / name);
    name_other_chains(folder / name, chain);
    return chain;
  }
  throw InputError(
      fmt::format("`noise-chain` is the folder {}, which has no chain_1.txt, chain_1.0.txt, "
                  "chain_1.npy or chain_1.npz; name the chain's file"_msg,
                  shown_path(folder)));
}

/// Whether the first column holds whole numbers that rise from row to row.
bool starts_with_counter(const std::vector<double>& numbers, std::size_t width) {
  for (std::size_t k = 0; k < numbers.size(); k += width) {
    if (numbers[k] != std::floor(numbers[k]) || (k > 0 && numbers[k] <= numbers[k - width]))
      return false;
  }
  return numbers.size() > 2 * width;
}

}  // namespace

bool is_index_name(std::string_view name) {
  return name.empty() || name.starts_with("__index_level_") || name.starts_with("unnamed:") ||
         is_one_of(name, "index level_0 level_1 row sample draw chain step iteration");
}

void NoiseChain::set_rows(std::vector<double> numbers, std::size_t width) {
  if (numbers.empty()) throw InputError(origin + " holds no samples");
  if (width > names.size() && starts_with_counter(numbers, width) &&
      (names.empty() || !is_index_name(lower_case(names.front())))) {
    names.insert(names.begin(), "index");
  }
  if (width == names.size() + 4)
    names.insert(names.end(), {"lnpost", "lnlike", "chain_accept", "pt_chain_accept"});
  if (width != names.size()) {
    throw InputError(fmt::format(
        "{} has {} columns and {} names; it needs a column for each name, and may have the four "
        "more that PTMCMCSampler adds",
        origin, width, names.size()));
  }
  values = std::move(numbers);
}

void NoiseChain::set_columns(const std::vector<std::vector<double>>& columns) {
  const std::size_t count = columns.empty() ? 0 : columns.front().size();
  std::vector<double> numbers(count * columns.size());
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (columns[c].size() != count) {
      throw InputError(fmt::format("{}: {} has {} samples, and {} has {}", origin,
                                   in_quotes(names[c]), columns[c].size(), in_quotes(names[0]),
                                   count));
    }
    for (std::size_t row = 0; row < count; ++row)
      numbers[row * columns.size() + c] = columns[c][row];
  }
  set_rows(std::move(numbers), columns.size());
}

NoiseChain read_noise_chain(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) return read_chain_in_folder(path);
  const std::string start = read_first_bytes(path, 8);
  if (path.filename() == chain_names_file)
    return read_chain_in_folder(path.has_parent_path() ? path.parent_path() : ".");
  if (start.starts_with("\x89HDF")) return read_core_chain(path);
  if (start.starts_with("ARROW1") || start.starts_with("FEA1")) return read_feather_chain(path);
  if (start.starts_with('\x80')) {
    throw InputError(shown_path(path) +
                     " is a Python pickle, which cwswarm does not open; load it with la_forge, and "
                     "write it as HDF5 with Core.save");
  }
  if (!start.starts_with("PK\3\4") && !start.starts_with("\x93NUMPY")) return read_text_chain(path);
  NoiseChain chain{
      .origin = shown_path(path), .names = chain_names_beside(path), .burn_in = customary_burn_in};
  NumberRows rows = parse_numpy_matrix(read_bytes(path, limits::chain_bytes), chain.origin);
  chain.set_rows(std::move(rows.values), rows.width);
  return chain;
}

}  // namespace cwswarm

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/text.hpp"
#include "model/stated_noise.hpp"

// Markov chains of noise parameters. Everything here throws InputError naming the file.
namespace cwswarm {

/// PTMCMCSampler and la_forge keep the whole chain, and by custom its first quarter is dropped.
inline constexpr double customary_burn_in = 0.25;

inline constexpr const char* chain_names_file = "pars.txt";

struct NoiseChain {
  std::string origin;
  std::vector<std::string> names;
  std::vector<double> values;  ///< row after row
  NoiseEntries constants;      ///< what the sampler held fixed
  double burn_in = 0;          ///< the share of its rows
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  [[nodiscard]] std::size_t rows() const {
    return names.empty() ? 0 : values.size() / names.size();
  }
  [[nodiscard]] double at(std::size_t row, std::size_t column) const {
    return values[row * names.size() + column];
  }

  /// Takes rows of `width` numbers, which may start with an index that has no name, and may end in
  /// the four columns that PTMCMCSampler adds.
  void set_rows(std::vector<double> numbers, std::size_t width);

  /// Takes one column for each name.
  void set_columns(const std::vector<std::vector<double>>& columns);
};

/// PTMCMCSampler's folder or a file in it, a la_forge core, or discovery's Feather file.
NoiseChain read_noise_chain(const std::filesystem::path& path);

/// Whether a column of this name, in lower case, only numbers the rows.
bool is_index_name(std::string_view name);

/// The names in the pars.txt that lies beside this file.
std::vector<std::string> chain_names_beside(const std::filesystem::path& path);

// One layout each.
NoiseChain read_text_chain(const std::filesystem::path& path);
NoiseChain read_core_chain(const std::filesystem::path& path);
NoiseChain read_feather_chain(const std::filesystem::path& path);

struct NumberRows {
  std::vector<double> values;
  std::size_t width = 0;
};

/// A .npy file, or a .npz file with one array, that holds a matrix of floating-point numbers.
NumberRows parse_numpy_matrix(std::string_view bytes, const std::string& origin);

}  // namespace cwswarm

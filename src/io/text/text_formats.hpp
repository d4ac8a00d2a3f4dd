#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/data_set_files.hpp"
#include "io/text/text.hpp"

// The readers of text files. Each throws InputError naming the file and line.
namespace cwswarm {

/// The headings of a column of pulsar names.
inline constexpr std::string_view name_headings =
    "name pulsar psr psrj jname pulsarname psrname psrb bname";

bool is_pulsar_table(const Text& text);
std::vector<Pulsar> parse_pulsar_table(const Text& text);

bool is_residual_table(const Text& text);

/// One pulsar without a name, or one for each name in a column of names. None has a position, and
/// the uncertainties are empty if the table has none.
std::vector<TimedPulsar> parse_residual_table(const Text& text, const FileSettings& settings);

/// What a timing model's file says that we need.
struct ParFile {
  std::string origin;
  Pulsar pulsar;
  NoiseEntries noise;  ///< the power laws, and what is not understood
  NoiseEntries white;  ///< EFAC and EQUAD
  NoiseEntries ecorr;
};

bool is_par_file(const Text& text);
ParFile parse_par_file(const Text& text);

}  // namespace cwswarm

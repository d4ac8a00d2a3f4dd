#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "io/data_set_files.hpp"
#include "io/labels.hpp"
#include "io/text/pulsar_table.hpp"
#include "io/text/text.hpp"

// The readers of text files. Each throws InputError naming the file and line.
namespace cwswarm {

/// The headings of a column of pulsar names.
inline constexpr std::string_view name_headings =
    "name pulsar psr psrj jname pulsarname psrname psrb bname";

bool is_pulsar_table(const Text& text);
PulsarTable parse_pulsar_table(const Text& text);

bool is_residual_table(const Text& text);

/// A table's columns by the flag that they hold, such as "fe", in lower case.
using RowFlags = std::map<std::string, Labels>;

struct TabledPulsar {
  TimedPulsar timed;
  RowFlags flags;
};

/// One pulsar without a name, or one for each name in a column of names. None has a position, and
/// the uncertainties are empty if the table has none. Columns that are named like one of `flags`
/// are kept.
std::vector<TabledPulsar> parse_residual_table(const Text& text, const FileSettings& settings,
                                               const std::set<std::string>& flags = {});

class ParLines;

/// What a timing model's file says that we need.
struct ParFile {
  std::string origin;
  Pulsar pulsar;
  std::shared_ptr<const ParLines> lines;
  NoiseEntries noise;  ///< the power laws, and what is not understood
  NoiseEntries white;  ///< EFAC and EQUAD
  NoiseEntries ecorr;
};

bool is_par_file(const Text& text);
ParFile parse_par_file(const Text& text);

}  // namespace cwswarm

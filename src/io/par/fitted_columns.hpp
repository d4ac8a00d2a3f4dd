#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/par/par_design.hpp"

// A fitted parameter's column is the derivative of the delay by it. Only the space that the columns
// span matters, so constant factors and epochs are left out wherever other columns make up for it.
namespace cwswarm {

/// A function of the row.
using FittedColumn = std::function<double(std::size_t)>;

/// Nothing for a key that is none of a binary orbit's, or if the file lacks the period or epoch.
/// The column refers to `pulsar`.
std::optional<FittedColumn> orbit_column(const std::string& key, const ParLines& lines,
                                         const TimedPulsar& pulsar);

/// The rows that a line such as JUMP -fe L-wide chooses. Nothing if the table cannot tell.
std::optional<std::vector<bool>> rows_of_jump(const ParLine& line, const TimedPulsar& pulsar,
                                              const RowFlags& flags);

/// How many of a jump's words choose its rows.
std::size_t selector_words(const ParLine& line);

/// The n of a key that is `stem` and n, such as dmx_0012.
std::optional<int> number_after(std::string_view key, std::string_view stem);

}  // namespace cwswarm

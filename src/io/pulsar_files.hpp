#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/messages.hpp"
#include "cwswarm/data_set.hpp"
#include "io/labels.hpp"
#include "model/data_set.hpp"

// The binary files that hold one pulsar each, and what they share with pulsars in memory.
// Everything here throws InputError naming the file.
namespace cwswarm {

inline constexpr std::string_view wideband_warning =
    "the wideband DM measurements (pp_dm) are not used, so DM variations are constrained by the "
    "arrival times alone, and the search is less sensitive than it could be";

/// A pulsar that the input holds, or should hold.
struct FoundPulsar {
  TimedPulsar timed;   ///< without a noise model
  NoiseEntries noise;  ///< its own dictionary

  /// Where the backends come from flags: the other choice, which takes the flag -f first.
  std::optional<Labels> plain_backends;

  std::string error;  ///< raised only if the pulsar is chosen
};

/// The design matrix has its size and digest, but no way to load it.
FoundPulsar parse_feather_pulsar(std::string_view bytes, const std::string& origin);

FoundPulsar read_feather_pulsar(const std::filesystem::path& path);

/// Nothing for an HDF5 file of another kind.
std::optional<FoundPulsar> read_hdf5_pulsar(const std::filesystem::path& path);

FoundPulsar pulsar_from_memory(PulsarData data);

/// Three numbers for each arrival time, one row after another. Empty if not known.
using Track = std::vector<double>;

/// The mean of a track's vectors.
std::optional<Vector3> mean_of(const Track& track);

/// Sets the position from a file's unit vector and the mean of its vectors at the arrival times;
/// either may be missing.
void settle_position(TimedPulsar& pulsar, std::optional<Vector3> stated,
                     std::optional<Vector3> tracked);

/// From enterprise's distance and its uncertainty, in which [1, 0.2] stands for "unknown".
void settle_distance(Pulsar& pulsar, std::span<const double> pdist_kpc);

/// From positions in light-seconds, unless they are missing or mere placeholders.
void settle_sun(TimedPulsar& pulsar, const Track& sun, const Track& earth, const Track& direction);

/// Takes the groups from the flags, and the backends too if the pulsar has none, as enterprise
/// does. `flag` gives the values of the flag of a name, if there is one.
void settle_flags(FoundPulsar& found,
                  const std::function<std::optional<Labels>(const std::string&)>& flag);

/// Refuses a design matrix that is too large to load.
void check_design_size(std::size_t rows, std::size_t columns, const std::string& origin);

/// The one validator of a pulsar, wherever it comes from. Refuses numbers that no arrival time can
/// have, naming the row, and warns of doubtful units.
void check_pulsar(TimedPulsar& pulsar);

/// The digest of a design matrix's column; refuses one that is not finite.
std::uint64_t design_column_digest(std::span<const double> column, std::size_t index,
                                   const std::string& origin);

/// The digest of a whole matrix, which is that of its columns' digests.
std::uint64_t design_digest(std::span<const double> matrix, std::size_t rows,
                            const std::string& origin);

/// The columns of a matrix that is given row by row.
std::vector<double> by_columns(std::span<const double> by_rows, std::size_t rows);

/// Makes `design.load` call `read`, and refuse what is no longer the matrix that was first read.
void set_design_loader(TimedPulsar& pulsar, std::function<std::vector<double>()> read);

}  // namespace cwswarm

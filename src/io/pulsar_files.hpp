#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "io/noise/noise_terms.hpp"
#include "model/data_set.hpp"

// The binary files that hold one pulsar each. The readers throw InputError naming the file.
namespace cwswarm {

struct PulsarFile {
  TimedPulsar timed;   ///< without a noise model
  NoiseEntries noise;  ///< the file's own dictionary
};

/// The design matrix has its size and digest, but no way to load it.
PulsarFile parse_feather_pulsar(std::string_view bytes, const std::string& origin);

PulsarFile read_feather_pulsar(const std::filesystem::path& path);

/// Nothing for an HDF5 file of another kind.
std::optional<PulsarFile> read_hdf5_pulsar(const std::filesystem::path& path);

/// Sets the position from a file's unit vector and the mean of its vectors at the arrival times;
/// either may be missing.
void settle_position(TimedPulsar& pulsar, std::optional<Vector3> stated,
                     std::optional<Vector3> tracked);

/// From enterprise's distance and its uncertainty, in which [1, 0.2] stands for "unknown".
void set_distance(Pulsar& pulsar, std::span<const double> distance_kpc);

/// Takes over the other's distance together with its error, if it has one.
void take_distance(Pulsar& pulsar, const Pulsar& other);

/// Refuses a design matrix that is too large to load.
void check_design_size(std::size_t rows, std::size_t columns, const std::string& origin);

/// Refuses numbers that no arrival time can have, naming the row, and warns of doubtful units.
void check_arrival_times(TimedPulsar& pulsar);

/// The digest of a design matrix's column; refuses one that is not finite.
std::uint64_t design_column_digest(std::span<const double> column, std::size_t index,
                                   const std::string& origin);

/// The digest of a whole matrix, which is that of its columns' digests.
std::uint64_t design_digest(std::span<const double> matrix, std::size_t rows,
                            const std::string& origin);

/// Makes `design.load` call `read`, and refuse what is no longer the matrix that was first read.
void set_design_loader(TimedPulsar& pulsar, std::function<std::vector<double>()> read);

}  // namespace cwswarm

#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "store/hdf5_file.hpp"

namespace cwswarm {

/// Every file is written in this format. Raise it only when an older reader would misread a file.
inline constexpr std::uint64_t format_version = 3;

namespace stored {
inline constexpr const char* job_case = "jobs/case";
inline constexpr const char* job_realization = "jobs/realization";
inline constexpr const char* job_done = "jobs/done";
inline constexpr const char* chunk_done = "chunks/done";
inline constexpr const char* row_checksum = "checksums/rows";
inline constexpr const char* chunk_checksum = "checksums/chunks";
}  // namespace stored

/// How many rows are read or written at a time.
inline constexpr std::uint64_t block_rows = 4096;

/// All of a result file that never changes once it is written.
struct FileHeader {
  CampaignDescription description;
  Shard shard;
  std::vector<std::string> simd_targets;  ///< that have written rows, the latest last
  std::vector<std::string> versions;      ///< of the program, in the same order
  std::set<std::string> arithmetics;      ///< the rounding fingerprints of the writers
  std::uint64_t rows = 0;

  // What reading found. Files of version 1.0 have no checksums.
  bool has_checksums = true;
  std::vector<std::string> damaged_fixed;  ///< fixed datasets whose checksums are wrong

  [[nodiscard]] bool keeps_some() const { return description.kept_capacity > 0; }
};

/// A dataset that a run writes to.
struct ChangingDataset {
  std::string path;
  StoredType type = StoredType::real;
  std::size_t width = 0;
  std::string units = "1";
  bool is_by_chunk = false;  ///< it has an entry for each chunk, and not for each row
};

/// The case, the realization, the campaign's columns, and then the checksums and marks.
std::vector<ChangingDataset> changing_datasets(const FileHeader& header);

/// Writes the header, and makes every dataset of rows and marks.
void write_header(const StoredFile& file, const FileHeader& header);

/// Throws InputError for a file that is foreign, damaged or of a later format.
FileHeader read_header(const StoredFile& file, const std::string& name);

/// An upper bound on the size of the file.
double file_bytes(const FileHeader& header);

/// The number of chunk marks in a file of so many jobs.
std::uint64_t mark_count(std::uint64_t jobs);

/// The first thing that makes two campaigns different, as "--seed is 1 in A and 2 in B".
std::optional<std::string> campaign_difference(const CampaignDescription& a,
                                               const std::string& a_name,
                                               const CampaignDescription& b,
                                               const std::string& b_name);

/// Moves `item` to the end of the list, or adds it there.
void record_latest(std::vector<std::string>& list, const std::string& item);

/// What users must know of rows from more than one instruction set, machine or version.
std::vector<std::string> provenance_warnings(const FileHeader& header);

}  // namespace cwswarm

#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "cwswarm/core/jobs.hpp"
#include "cwswarm/core/records.hpp"

// The HDF5 files that we write; docs/result-format.md describes them. Nothing here needs MPI.
namespace cwswarm {

/// The rows that are finished now; the run may still be going. Throws InputError for a file that
/// is missing, damaged or foreign.
std::unique_ptr<Records> open_records(const std::filesystem::path& file);

/// The `kind` attribute of any file of ours, such as "calibrate" or "search". Throws as above.
std::string read_kind(const std::filesystem::path& file);

/// Throws InputError unless write_datasets may write this file: it is absent, or is of the same
/// kind, or `overwrite` is set. Call it before the work whose results go there.
void check_datasets_file(const std::filesystem::path& file, const std::string& kind,
                         bool overwrite);

/// Writes a file with no jobs: the description's kind, command, config and fixed datasets. It
/// appears whole or not at all, and replaces what was there.
void write_datasets(const std::filesystem::path& file, const CampaignDescription& description);

struct MergeSettings {
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path out;
  bool overwrite = false;
  std::string command;
};

struct MergeOutcome {
  std::uint64_t jobs = 0;
  std::uint64_t finished = 0;
  std::vector<std::string> gaps;  ///< in words
  std::vector<std::string> warnings;
};

/// Joins files of one campaign. Throws InputError if their settings differ or their jobs overlap.
MergeOutcome merge_results(const MergeSettings& settings);

}  // namespace cwswarm

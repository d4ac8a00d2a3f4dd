#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "core/records.hpp"

// The result file, which docs/result-format.md describes. Nothing here needs MPI to be started.
namespace cwswarm {

/// The rows that are finished now; the run may still be going. Throws InputError for a file that
/// is missing, damaged or foreign.
std::unique_ptr<Records> open_records(const std::filesystem::path& file);

/// Reads only a file's description, which is quick however many rows it has.
CampaignDescription recorded_description(const std::filesystem::path& file);

/// An upper bound on the size of a campaign's file.
double result_file_bytes(const CampaignDescription& description, Shard shard);

struct MergeSettings {
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path out;
  bool overwrite = false;
  bool check_only = false;  ///< write nothing
  std::string command;      ///< recorded in the file
};

struct MergeOutcome {
  std::uint64_t jobs = 0;
  std::uint64_t finished = 0;
  std::vector<std::string> gaps;  ///< the missing jobs and shards, described for the user
  std::vector<std::string> warnings;
};

/// Joins files of one campaign. Throws InputError if their settings differ or their jobs overlap.
MergeOutcome merge_results(const MergeSettings& settings);

}  // namespace cwswarm

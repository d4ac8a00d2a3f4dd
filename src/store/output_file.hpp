#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "store/file_lock.hpp"
#include "store/job_set.hpp"

namespace cwswarm {

/// Makes an empty file. Lustre's striping can be chosen only then.
using FileCreator = std::function<void(const std::filesystem::path&)>;

struct OutputSettings {
  std::filesystem::path path;
  bool overwrite = false;
  Shard shard;
  std::string simd_target;
  FileCreator create_file;  ///< optional
};

/// A campaign's result file, made ready for rows to be written in place, and locked for as long
/// as this object lives. An existing file is only ever replaced by a complete one, in one step.
class OutputFile {
 public:
  /// Creates, resumes or extends the file. Throws InputError, with nothing changed, if the file
  /// holds something else, is being written, or would not fit on the disk.
  OutputFile(const CampaignDescription& description, OutputSettings settings);

  /// Throws as the constructor would, apart from the lock, and writes nothing.
  static void check(const CampaignDescription& description, const OutputSettings& settings);

  /// With symbolic links followed.
  [[nodiscard]] const std::filesystem::path& path() const { return settings_.path; }

  /// The jobs that were not finished when the file was opened.
  [[nodiscard]] const JobSet& pending() const { return pending_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Where only some rows are kept: how many were, and how many fit.
  [[nodiscard]] std::uint64_t kept_rows() const { return kept_rows_; }
  [[nodiscard]] std::uint64_t table_rows() const { return table_rows_; }

  /// For a finished campaign that keeps only some rows: drops the unused part of the table.
  void trim() const;

 private:
  OutputSettings settings_;
  FileLock lock_;
  JobSet pending_;
  std::vector<std::string> warnings_;
  std::uint64_t kept_rows_ = 0;
  std::uint64_t table_rows_ = 0;
};

/// The instruction set that last wrote to a result file. Empty if there is no such file.
std::string recorded_simd_target(const std::filesystem::path& file);

}  // namespace cwswarm

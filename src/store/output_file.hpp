#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "core/jobs.hpp"
#include "store/file_header.hpp"
#include "store/file_lock.hpp"
#include "store/job_set.hpp"

namespace cwswarm {

/// Makes an empty file. Lustre's striping can be chosen only when a file is created.
using FileCreator = std::function<void(const std::filesystem::path&)>;

struct OutputSettings {
  std::filesystem::path path;
  bool overwrite = false;
  Shard shard;
  std::string simd_target;
  std::set<std::string> arithmetics;  ///< the fingerprints of the machines that will write
  FileCreator create_file;            ///< optional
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

  /// The file's path, with symbolic links followed.
  [[nodiscard]] const std::filesystem::path& path() const { return settings_.path; }

  [[nodiscard]] const FileHeader& header() const { return header_; }

  /// The jobs that were not finished, or were damaged, when the file was opened.
  [[nodiscard]] const JobSet& pending() const { return pending_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Where only some rows are kept: the free part of the table, and the jobs that have a row in a
  /// chunk that is not finished.
  [[nodiscard]] JobRange free_rows() const { return {kept_rows_, header_.rows}; }
  [[nodiscard]] const std::set<std::uint64_t>& kept_in_unfinished_chunks() const {
    return kept_in_unfinished_chunks_;
  }

  /// The offset of the first pending job's checksum, whose eight bytes are free for scratch use
  /// until that job is done. Only for a campaign that stores every row.
  [[nodiscard]] std::uint64_t unused_word_offset() const;

  /// For a finished campaign that keeps only some rows: puts them in job order, and drops
  /// the unused part of the table.
  void trim() const;

 private:
  OutputSettings settings_;
  FileLock lock_;
  FileHeader header_;
  JobSet pending_;
  std::vector<std::string> warnings_;
  std::uint64_t kept_rows_ = 0;
  std::set<std::uint64_t> kept_in_unfinished_chunks_;
};

/// The instruction set that last wrote to a result file. Empty if there is no such file.
std::string recorded_simd_target(const std::filesystem::path& file);

}  // namespace cwswarm

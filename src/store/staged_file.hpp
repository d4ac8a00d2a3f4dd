#pragma once

#include <filesystem>

#include "store/hdf5_file.hpp"
#include "store/output_file.hpp"

namespace cwswarm {

/// The file that --out means, with symbolic links followed. Throws InputError unless it is a
/// regular file or absent, in a folder that can be written.
std::filesystem::path resolve_output(const std::filesystem::path& out);

/// "12.3 MB".
std::string bytes_text(double bytes);

/// True for a file that is absent or empty.
bool holds_nothing(const std::filesystem::path& path);

/// Throws InputError if the disk of `path` has less room than this.
void check_disk_space(const std::filesystem::path& path, double bytes);

/// Claims disk blocks for all of an existing file, which a copy may have left with holes. Throws
/// InputError.
void reserve_holes(const std::filesystem::path& path);

/// Waits until what this node wrote is on the disk. Quotas and network file systems may report a
/// failure only then. Throws RunError.
void sync_to_disk(const FileDescriptor& descriptor, const std::filesystem::path& name);

/// A new file beside `target` that takes its place in one step, or is removed. Whoever makes one
/// must hold the target's lock.
class StagedFile {
 public:
  explicit StagedFile(std::filesystem::path target);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// Starts the file with this much space claimed, so that a full disk or quota shows now.
  [[nodiscard]] StoredFile create(double bytes, const FileCreator& create_file) const;

  void replace_target() const;

 private:
  std::filesystem::path target_;
  std::filesystem::path path_;
};

}  // namespace cwswarm

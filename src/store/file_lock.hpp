#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <string>
#include <thread>

#include "store/file_descriptor.hpp"

namespace cwswarm {

struct LockTimes {
  std::chrono::milliseconds dying{1500};     ///< how long a killed run may take to let go
  std::chrono::milliseconds beat{2000};      ///< how often the holder shows that it lives
  std::chrono::milliseconds silence{15000};  ///< after which a holder elsewhere counts as dead
};

/// The right to write one file, kept in a small file beside it. The kernel's lock ends with its
/// process, but many cluster file systems lack it or keep it to one node. So the holder also
/// rewrites the lock file now and then, and a holder on another node is watched for that.
class FileLock {
 public:
  /// Throws InputError if a living run holds the lock, or if the folder cannot be written.
  explicit FileLock(const std::filesystem::path& file, LockTimes times = {});
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  static std::filesystem::path path_for(const std::filesystem::path& file);

 private:
  bool take_kernel_lock(const std::filesystem::path& file);
  [[nodiscard]] bool holder_lives() const;
  bool write_beat(std::uint64_t beat);
  void keep_beating();

  std::filesystem::path path_;
  LockTimes times_;
  FileDescriptor descriptor_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool releasing_ = false;
  std::thread heart_;
};

}  // namespace cwswarm

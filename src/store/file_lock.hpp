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
  std::chrono::milliseconds release{1500};    ///< how long a killed run may keep its lock
  std::chrono::milliseconds heartbeat{2000};  ///< how often the holder rewrites the lock file
  std::chrono::milliseconds expiry{15000};    ///< a lock that is not rewritten for so long is free
};

/// The right to write one file, kept in a small file beside it. The kernel's lock ends with its
/// process, but many cluster file systems lack it or keep it to one node. So the holder also
/// rewrites the lock file as a heartbeat, by which other nodes can tell that it is running.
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
  bool write_heartbeat(std::uint64_t beat);
  void send_heartbeats();

  std::filesystem::path path_;
  LockTimes times_;
  FileDescriptor descriptor_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool releasing_ = false;
  std::thread heartbeat_thread_;
};

}  // namespace cwswarm

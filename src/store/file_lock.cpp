#include "store/file_lock.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <fstream>

#include "core/messages.hpp"

namespace cwswarm {
namespace {

constexpr std::chrono::milliseconds lock_poll{20};

// Longer than the clocks of a node and a file server plausibly differ.
constexpr std::chrono::minutes surely_dead{30};

std::string on_this_host() { return " on " + host_name(); }

std::string this_holder() { return fmt::format("process {}{}", getpid(), on_this_host()); }

struct LockContent {
  std::string holder;
  std::string heartbeat;

  bool operator==(const LockContent&) const = default;
};

// Opened anew each time, because only that makes NFS fetch what another node wrote.
LockContent read_lock(const std::filesystem::path& path) {
  LockContent content;
  std::ifstream stream(path);
  std::getline(stream, content.holder);
  std::getline(stream, content.heartbeat);
  return content;
}

bool still_named(const FileDescriptor& descriptor, const std::filesystem::path& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor.get(), &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

[[noreturn]] void refuse_held(const std::filesystem::path& file) {
  const std::string holder = read_lock(FileLock::path_for(file)).holder;
  throw InputError(
      fmt::format("{} is locked: another run{} is writing it. Wait for that run, stop it, or give "
                  "another `out`"_msg,
                  shown_path(file), holder.empty() ? "" : " (" + printable(holder) + ")"));
}

}  // namespace

FileLock::FileLock(const std::filesystem::path& file, LockTimes times)
    : path_(path_for(file)), times_(times) {
  const bool has_kernel_lock = take_kernel_lock(file);
  const std::string holder = read_lock(path_).holder;
  const bool surely_free = has_kernel_lock && (holder.empty() || holder.ends_with(on_this_host()));
  if (!surely_free && !holder.empty() && holder_lives()) refuse_held(file);

  if (ftruncate(descriptor_.get(), 0) != 0 || !write_heartbeat(0)) {
    const int error = errno;
    unlink(path_.c_str());
    throw InputError(fmt::format("cannot write {}: {}", shown_path(file), system_reason(error)));
  }
  // If two runs claim the lock at once, the one that wrote the lock file last keeps it.
  if (!surely_free) std::this_thread::sleep_for(times_.heartbeat / 2);
  if (read_lock(path_).holder != this_holder()) refuse_held(file);
  heartbeat_thread_ = std::thread(&FileLock::send_heartbeats, this);
}

FileLock::~FileLock() {
  {
    const std::lock_guard guard(mutex_);
    releasing_ = true;
  }
  wake_.notify_one();
  heartbeat_thread_.join();
  if (still_named(descriptor_, path_)) unlink(path_.c_str());
}

std::filesystem::path FileLock::path_for(const std::filesystem::path& file) {
  return file.string() + ".cwswarm-lock";
}

// False if the file system has no locks.
bool FileLock::take_kernel_lock(const std::filesystem::path& file) {
  const auto give_up = std::chrono::steady_clock::now() + times_.release;
  for (;;) {
    descriptor_ = FileDescriptor(path_, O_RDWR | O_CREAT | O_NOFOLLOW);
    if (!descriptor_) {
      const int error = errno;
      throw InputError(fmt::format("cannot write {}: {}", shown_path(path_), system_reason(error)));
    }
    if (flock(descriptor_.get(), LOCK_EX | LOCK_NB) == 0) {
      // The last holder may have removed the file between our opening and our locking it.
      if (still_named(descriptor_, path_)) return true;
    } else if (errno != EWOULDBLOCK) {
      return false;
    }
    if (std::chrono::steady_clock::now() > give_up) refuse_held(file);
    std::this_thread::sleep_for(lock_poll);
  }
}

bool FileLock::holder_lives() const {
  std::error_code error;
  const auto written = std::filesystem::last_write_time(path_, error);
  if (!error && std::filesystem::file_time_type::clock::now() - written > surely_dead) return false;

  const LockContent before = read_lock(path_);
  const auto give_up = std::chrono::steady_clock::now() + times_.expiry;
  while (std::chrono::steady_clock::now() < give_up) {
    std::this_thread::sleep_for(times_.heartbeat / 10);
    if (read_lock(path_) != before) return true;
  }
  return false;
}

bool FileLock::write_heartbeat(std::uint64_t beat) {
  const std::string text = fmt::format("{}\n{}\n", this_holder(), beat);
  if (pwrite(descriptor_.get(), text.data(), text.size(), 0) < 0) return false;
  return fdatasync(descriptor_.get()) == 0 || errno == EINVAL;
}

void FileLock::send_heartbeats() {
  std::unique_lock guard(mutex_);
  std::uint64_t beat = 0;
  // A disk that fails here also fails the rows' writes, which report it.
  while (!wake_.wait_for(guard, times_.heartbeat, [this] { return releasing_; }))
    write_heartbeat(++beat);
}

}  // namespace cwswarm

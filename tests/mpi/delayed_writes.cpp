// For LD_PRELOAD: the write-back cache of a file system's client. What the process writes to a
// result file reaches the file only when it syncs, and that takes a while.

#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

namespace {

struct HeldWrite {
  int descriptor;  ///< a copy, since the writer's may be closed first
  off_t offset;
  std::string bytes;
};

std::vector<HeldWrite> held;

bool is_result_file(int descriptor) {
  std::error_code error;
  return std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), error)
             .extension() == ".h5";
}

int write_back(int descriptor) {
  if (is_result_file(descriptor) && !held.empty()) {
    usleep(300000);
    for (const HeldWrite& one : held) {
      syscall(SYS_pwrite64, one.descriptor, one.bytes.data(), one.bytes.size(), one.offset);
      close(one.descriptor);
    }
    std::fprintf(stderr, "%zu writes were delayed\n", held.size());
    held.clear();
  }
  return static_cast<int>(syscall(SYS_fsync, descriptor));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
#pragma GCC visibility push(default)
extern "C" {

ssize_t pwrite(int descriptor, const void* data, size_t size, off_t offset) {
  if (!is_result_file(descriptor)) return syscall(SYS_pwrite64, descriptor, data, size, offset);
  held.push_back({dup(descriptor), offset, {static_cast<const char*>(data), size}});
  return static_cast<ssize_t>(size);
}

ssize_t pwrite64(int descriptor, const void* data, size_t size, off64_t offset) {
  return pwrite(descriptor, data, size, offset);
}

int fsync(int descriptor) { return write_back(descriptor); }
int fdatasync(int descriptor) { return write_back(descriptor); }
}
#pragma GCC visibility pop
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

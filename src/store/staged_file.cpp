#include "store/staged_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cerrno>

#include "core/messages.hpp"
#include "core/stop.hpp"

namespace cwswarm {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : fs::path(".");
}

void reserve(const fs::path& path, double bytes, const fs::path& name) {
  const FileDescriptor descriptor(path, O_RDWR | O_CREAT);
  int error = descriptor ? 0 : errno;
  constexpr std::uint64_t piece_bytes = std::uint64_t{1} << 28;
  for_each_block({0, static_cast<std::uint64_t>(bytes)}, piece_bytes, [&](JobRange piece) {
    heed_stop();
    // Not posix_fallocate, which where the file system cannot do this writes to every block.
    while (error == 0 && fallocate(descriptor.get(), 0, static_cast<off_t>(piece.first),
                                   static_cast<off_t>(piece.size())) != 0) {
      if (errno != EINTR) error = errno;
    }
  });
  // Where space cannot be claimed in advance, a write that fails later is still noticed.
  if (error == 0 || error == EOPNOTSUPP || error == ENOSYS || error == EINVAL) return;
  throw InputError(fmt::format("cannot write {} to {}: {}", bytes_text(bytes), shown_path(name),
                               system_reason(error)));
}

}  // namespace

std::string bytes_text(double bytes) {
  constexpr std::array units{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, units.at(unit));
}

fs::path resolve_output(const fs::path& out) {
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("`out {}`: {}"_msg, shown_path(out), reason));
  };
  constexpr int most_links = 40;
  std::error_code error;
  fs::path path = out;
  for (int links = 0; fs::is_symlink(path, error); ++links) {
    if (links == most_links) refuse(system_reason(ELOOP));
    path = path.parent_path() / fs::read_symlink(path);
  }
  if (fs::exists(path, error) && !fs::is_regular_file(path, error)) {
    refuse("this is a folder or a device; name a file, such as null.h5");
  }
  const fs::path folder = folder_of(path);
  if (!fs::is_directory(folder, error)) refuse("there is no folder " + shown_path(folder));
  for (const fs::path& written : {folder, path}) {
    if (access(written.c_str(), W_OK) != 0 && errno != ENOENT) {
      const int reason = errno;
      refuse(fmt::format("cannot write to {}: {}", shown_path(written), system_reason(reason)));
    }
  }
  return path;
}

bool holds_nothing(const fs::path& path) { return !fs::exists(path) || fs::is_empty(path); }

void check_disk_space(const fs::path& path, double bytes) {
  std::error_code error;
  const fs::space_info space = fs::space(folder_of(path), error);
  const bool is_known = !error && space.capacity > 0;
  const auto room = static_cast<double>(is_known ? space.available : INT64_MAX / 2);
  if (bytes <= room) return;
  throw InputError(
      fmt::format("`out {}` needs {} of disk space{}, and only {} is free. Free some, write "
                  "elsewhere, or ask for fewer `realizations`"_msg,
                  shown_path(path), bytes_text(bytes),
                  holds_nothing(path) ? "" : " beside the present file", bytes_text(room)));
}

void reserve_holes(const fs::path& path) {
  reserve(path, static_cast<double>(fs::file_size(path)), path);
}

void sync_to_disk(const FileDescriptor& descriptor, const fs::path& name) {
  if (descriptor && (fdatasync(descriptor.get()) == 0 || errno == EINVAL)) return;
  const int error = errno;
  throw RunError(fmt::format("cannot write {}: {}", shown_path(name), system_reason(error)));
}

StagedFile::StagedFile(fs::path target)
    : target_(std::move(target)), path_(target_.string() + ".cwswarm-new") {
  unlink(path_.c_str());  // a killed run may have left one
}

StagedFile::~StagedFile() { unlink(path_.c_str()); }

StoredFile StagedFile::create(double bytes, const FileCreator& create_file) const {
  check_disk_space(target_, bytes);
  if (create_file) create_file(path_);
  // HDF5 cannot close a file that has no room for its first records, so try that much without it.
  constexpr double first_records = 16384;
  reserve(path_, first_records, target_);
  StoredFile file = StoredFile::create(path_, target_);
  try {
    reserve(path_, bytes, target_);
  } catch (...) {
    fs::resize_file(path_, 0);
    throw;
  }
  return file;
}

void StagedFile::replace_target() const {
  sync_to_disk(FileDescriptor(path_, O_RDWR), target_);
  std::error_code error;
  if (const fs::file_status old = fs::status(target_, error); fs::exists(old)) {
    fs::permissions(path_, old.permissions(), error);
  }
  fs::rename(path_, target_, error);
  if (error) {
    throw RunError(fmt::format("cannot replace {}: {}", shown_path(target_), error.message()));
  }
  // The rename must reach the disk, or a node's failure would lose the rows written after it.
  if (const FileDescriptor folder(folder_of(target_), O_RDONLY); folder) fsync(folder.get());
}

}  // namespace cwswarm

#include "mpi/mpi_io.hpp"

#include <fmt/format.h>
#include <hdf5.h>
#include <mpi.h>

#include <array>
#include <cerrno>
#include <random>
#include <thread>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "mpi/program.hpp"
#include "mpi/startup.hpp"
#include "store/staged_file.hpp"

namespace cwswarm {
namespace {

class MpiInfo {
 public:
  explicit MpiInfo(const std::vector<Setting>& hints) {
    MPI_Info_create(&info_);
    for (const Setting& hint : hints) MPI_Info_set(info_, hint.option.c_str(), hint.value.c_str());
  }
  MpiInfo(const MpiInfo&) = delete;
  MpiInfo& operator=(const MpiInfo&) = delete;
  ~MpiInfo() { MPI_Info_free(&info_); }

  [[nodiscard]] MPI_Info get() const { return info_; }

 private:
  MPI_Info info_ = MPI_INFO_NULL;
};

/// ROMIO takes what stands before a colon for the type of the file system.
bool mpi_io_can_name(const std::filesystem::path& file) {
  return file.string().find(':') == std::string::npos;
}

void create_with_hints(const std::filesystem::path& file, const std::vector<Setting>& hints) {
  MPI_File handle = MPI_FILE_NULL;
  int error = MPI_File_open(MPI_COMM_SELF, file.c_str(), MPI_MODE_CREATE | MPI_MODE_RDWR,
                            MpiInfo(hints).get(), &handle);
  if (error == MPI_SUCCESS) error = MPI_File_close(&handle);
  if (error == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> reason{};
  int length = 0;
  MPI_Error_string(error, reason.data(), &length);
  throw InputError(
      fmt::format("MPI-IO cannot create {} with these hints: {}", shown_path(file), reason.data()));
}

void use_mpi_io(std::int64_t access_list, const std::vector<Setting>& hints) {
  // One rank reads the table of contents for all, which spares the file system's servers.
  if (H5Pset_fapl_mpio(access_list, MPI_COMM_WORLD, MpiInfo(hints).get()) < 0 ||
      H5Pset_all_coll_metadata_ops(access_list, true) < 0) {
    throw RunError("HDF5 cannot use MPI-IO");
  }
}

/// Collective. Names, sizes and inode numbers cannot tell a shared file from a copy on another
/// host, so rank 0 writes a random number into an unused place, and every rank must find it there.
FileDescriptor open_roots_file(const Ranks& ranks, const OutputFile* roots_file,
                               const std::string& path) {
  std::uint64_t offset = 0;
  std::uint64_t token = 0;
  const auto write_word = [&](std::uint64_t word) {
    const FileDescriptor file(path, O_RDWR);
    if (!file.write_at(offset, &word, sizeof(word))) {
      const std::string reason = system_reason(errno);
      throw RunError(fmt::format("cannot write {}: {}", shown_path(path), reason));
    }
    sync_to_disk(file, path);
  };
  ranks.on_root([&] {
    offset = roots_file->unused_word_offset();
    std::random_device random;
    token = std::uint64_t{random()} << 32U | random() | 1U;
    write_word(token);
  });
  MPI_Bcast(&offset, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
  MPI_Bcast(&token, 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);

  FileDescriptor opened;
  const std::optional<Failure> failure = failure_of([&] {
    ranks.together([&] {
      std::string problem;
      // NFS may go on resolving a name to the file that it meant a moment ago.
      for (int attempt = 0; attempt < 4; ++attempt) {
        if (attempt > 0) std::this_thread::sleep_for(std::chrono::milliseconds(100 * attempt));
        opened = FileDescriptor(path, O_RDWR | O_NONBLOCK);
        problem = opened
                      ? "it is not the file that rank 0 has under this name, and is left as it is"
                      : system_reason(errno);
        std::uint64_t found = 0;
        if (pread(opened.get(), &found, sizeof(found), static_cast<off_t>(offset)) > 0 &&
            found == token) {
          return;
        }
      }
      throw InputError(
          fmt::format("cannot open {}: {}. `out` must be on a file system that all nodes share"_msg,
                      shown_path(path), problem));
    });
  });
  ranks.on_root([&] { write_word(0); });
  if (failure) failure->rethrow();
  return opened;
}

}  // namespace

FileCreator creator_with(const std::vector<Setting>& hints) {
  if (hints.empty()) return {};
  return [hints](const std::filesystem::path& file) {
    if (mpi_io_can_name(file)) return create_with_hints(file, hints);
    print_warning("a file with a colon in its path gets its folder's striping");
  };
}

std::unique_ptr<RowWriter> open_on_all_ranks(const Ranks& ranks, const OutputFile* roots_file,
                                             const CampaignDescription& description,
                                             const std::vector<Setting>& hints) {
  std::string path = roots_file != nullptr ? roots_file->path().string() : "";
  ranks.broadcast(path);
  const FileDescriptor opened = open_roots_file(ranks, roots_file, path);
  const std::string name =
      mpi_io_can_name(path) ? path : fmt::format("/proc/self/fd/{}", opened.get());
  const auto choose_driver = [&](std::int64_t access) { use_mpi_io(access, hints); };
  return std::make_unique<RowWriter>(path, name, choose_driver, description);
}

}  // namespace cwswarm

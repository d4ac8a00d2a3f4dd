#include "mpi/mpi_io.hpp"

#include <fmt/format.h>
#include <hdf5.h>
#include <mpi.h>

#include <array>
#include <cerrno>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "mpi/program.hpp"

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
  // A collective call hangs if it fails on some ranks only.
  FileDescriptor opened;
  ranks.together([&] {
    opened = FileDescriptor(path, O_RDWR);
    if (opened) return;
    const std::string reason = system_reason(errno);
    throw InputError(
        fmt::format("cannot open {}: {}. --out must be on a file system that all nodes share",
                    shown_path(path), reason));
  });
  const std::string name =
      mpi_io_can_name(path) ? path : fmt::format("/proc/self/fd/{}", opened.get());
  return std::make_unique<RowWriter>(
      path, description,
      RowWriter::Sharing{name, [&](std::int64_t access) { use_mpi_io(access, hints); }});
}

}  // namespace cwswarm

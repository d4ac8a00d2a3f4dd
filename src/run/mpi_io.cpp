#include "run/mpi_io.hpp"

#include <fmt/core.h>
#include <hdf5.h>
#include <mpi.h>

#include <array>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"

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

}  // namespace

bool is_mpi_started() {
  int is_started = 0;
  MPI_Initialized(&is_started);
  return is_started != 0;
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

}  // namespace cwswarm

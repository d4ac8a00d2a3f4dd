#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "core/jobs.hpp"

namespace cwswarm {

/// False where the program runs with no launcher.
bool is_mpi_started();

/// ROMIO takes what stands before a colon for the type of the file system.
inline bool mpi_io_can_name(const std::filesystem::path& file) {
  return file.string().find(':') == std::string::npos;
}

/// Makes an empty file through MPI-IO, which applies the hints that concern its layout.
void create_with_hints(const std::filesystem::path& file, const std::vector<Setting>& hints);

/// Makes an HDF5 file access property list open a file on all ranks through MPI-IO.
void use_mpi_io(std::int64_t access_list, const std::vector<Setting>& hints);

}  // namespace cwswarm

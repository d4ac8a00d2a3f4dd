#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

#include "cwswarm/core/jobs.hpp"

namespace cwswarm {

/// False where the program runs with no launcher.
bool is_mpi_started();

/// Makes an empty file through MPI-IO, which applies the hints that concern its layout.
void create_with_hints(const std::filesystem::path& file, const std::vector<Setting>& hints);

/// Makes an HDF5 file access property list open a file on all ranks through MPI-IO.
void use_mpi_io(std::int64_t access_list, const std::vector<Setting>& hints);

}  // namespace cwswarm

#pragma once

#include <vector>

#include "core/jobs.hpp"

namespace cwswarm {

/// control.io_hints and the striping, as MPI-IO takes them. Throws InputError for a malformed hint.
std::vector<Setting> mpi_io_hints(const RunControl& control);

}  // namespace cwswarm

#pragma once

#include <memory>
#include <vector>

#include "mpi/mpi_ranks.hpp"
#include "store/output_file.hpp"
#include "store/row_writer.hpp"

namespace cwswarm {

/// Makes new files through MPI-IO, which applies the hints that concern their layout. It is empty
/// if there are no hints.
FileCreator creator_with(const std::vector<Setting>& hints);

/// Collective. Opens the file that rank 0 has made ready, for every rank to write through MPI-IO.
/// Throws InputError, naming the host, if a rank does not find that very file under its path.
std::unique_ptr<RowWriter> open_on_all_ranks(const Ranks& ranks, const OutputFile* roots_file,
                                             const CampaignDescription& description,
                                             const std::vector<Setting>& hints);

}  // namespace cwswarm

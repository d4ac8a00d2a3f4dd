#pragma once

#include <span>

#include "store/result_reader.hpp"
#include "store/staged_file.hpp"

// Creating, extending and merging are one operation: a new file from the finished jobs of none,
// one or many others. The header must have room for every job and row of the sources.
namespace cwswarm {

using Sources = std::span<const ResultReader* const>;

/// Calls visit(gap), in job order, for each run of jobs that no source has finished, with
/// job numbers of the file that `header` describes. Throws InputError if two sources have finished
/// the same job.
void find_gaps(const FileHeader& header, Sources sources,
               const std::function<void(JobRange gap)>& visit);

/// Writes the header and the sources' finished rows. No two sources may have finished one job.
void build_file(const StagedFile& staged, const FileHeader& header, Sources sources,
                const FileCreator& create_file = {});

}  // namespace cwswarm

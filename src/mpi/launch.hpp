#pragma once

#include <cstdint>
#include <optional>
#include <string>

// What mpirun and Slurm tell a process about itself.
namespace cwswarm {

/// Whether a launcher stands ready to join this process to an MPI job. A task can join only once,
/// so the commands of a shell that was started as the only task, or by `srun --pty`, run alone.
bool should_start_mpi();

/// How many copies of the program were started together, whether or not MPI joined them.
std::uint64_t launched_tasks();

/// How many copies srun started on this node. It serves where there is no MPI to ask.
int launched_tasks_on_this_node();

/// Seconds until Slurm ends this job, if it runs under a time limit. Where the environment
/// does not say, it runs squeue if it `may_ask`.
std::optional<double> slurm_time_left_s(bool may_ask);

/// Reads squeue's [[days-]hours:]minutes:seconds. Nothing for "UNLIMITED" and the like.
std::optional<double> parse_slurm_time(const std::string& text);

/// Whether standard error goes to a terminal, directly or through mpirun.
bool errors_reach_a_terminal();

}  // namespace cwswarm

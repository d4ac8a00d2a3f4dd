#pragma once

#include <functional>
#include <string>

#include "run/executor.hpp"

// What a program needs beyond the library, with MPI or without: start-up, messages and exit status.
namespace cwswarm {

inline constexpr int exit_done = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;
inline constexpr int exit_stopped = 75;

/// Runs `body` on every rank, and returns the exit status. MPI is started only under mpirun or
/// srun; otherwise the work runs on this process's threads. An exception on any number of ranks
/// becomes one message and no hang: status 2 for InputError, 75 for Stopped, and else 1.
int run_as_program(const std::function<int(const Executor&)>& body);

/// Sends notes, warnings and progress to standard error on rank 0, and counts max_time_s from the
/// program's start. From here on SIGUSR1, SIGTERM, SIGINT and Slurm's time limit make should_stop
/// true, so attach it only for work that polls it. A second SIGINT ends the program at once.
void attach_terminal(RunControl& control);

/// What attach_terminal's on_note and on_warning do, for commands that leave signals as they are.
void print_note(const std::string& text);
void print_warning(const std::string& text);

}  // namespace cwswarm

#pragma once

#include <functional>
#include <optional>
#include <string>

#include "mpi/program.hpp"

namespace cwswarm {

/// An exception, in a form that can go from one rank to another.
struct Failure {
  int status = exit_failed;
  std::string message;

  [[noreturn]] void rethrow() const;
  void print() const;
};

std::optional<Failure> failure_of(const std::function<void()>& step);

/// Starts MPI, runs `body` on every rank, ends MPI and returns the exit status. In a build without
/// MPI it does nothing, and returns nothing.
std::optional<int> run_under_mpi(const std::function<int(const Executor&)>& body);

/// For a process that believes it is the only rank. If others were started with it, throws
/// InputError where all would write one file, and else warns that each does all the work.
void check_lone_task(const RunControl& control);

/// The advice for tasks that MPI has not joined, which depends on whether the build has MPI.
const char* lone_task_remedy();

}  // namespace cwswarm

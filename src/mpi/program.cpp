#include "mpi/program.hpp"

#include <fmt/format.h>

#include <cstdlib>
#include <new>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "mpi/launch.hpp"
#include "mpi/startup.hpp"
#include "mpi/terminal.hpp"
#include "run/campaign_run.hpp"
#include "run/machine.hpp"
#include "run/thread_executor.hpp"

namespace cwswarm {
namespace {

/// The threads of a program. Unlike the library's, they check how the process was launched.
class ProgramThreads final : public ThreadExecutor {
 public:
  [[nodiscard]] double memory_bytes() const override {
    return usable_memory_bytes(launched_tasks_on_this_node());
  }

  [[nodiscard]] std::shared_ptr<void> begin(const RunControl& control) const override {
    if (!std::exchange(has_begun_, true)) {
      check_lone_task(control);
      const auto cores = static_cast<std::uint64_t>(usable_cores());
      if (control.threads > cores) {
        send_warning(
            control,
            fmt::format("the {0} threads are pinned to {1}, and will take turns. Lower `threads`, "
                        "or under Slurm use --cpus-per-task={0}"_msg,
                        control.threads, cores == 1 ? "one core" : count_with_noun(cores, "core")));
      }
    }
    return ThreadExecutor::begin(control);
  }

 private:
  mutable bool has_begun_ = false;
};

}  // namespace

void Failure::rethrow() const {
  if (status == exit_bad_input) throw InputError(message);
  if (status == exit_stopped) throw Stopped(message);
  throw RunError(message);
}

void Failure::print() const {
  print_message(status == exit_stopped ? message : "error: " + message);
}

std::optional<Failure> failure_of(const std::function<void()>& step) {
  try {
    step();
    return std::nullopt;
  } catch (const InputError& error) {
    return Failure{exit_bad_input, error.what()};
  } catch (const Stopped& error) {
    return Failure{exit_stopped, error.what()};
  } catch (const std::bad_alloc&) {
    return Failure{exit_failed, "out of memory"};
  } catch (const std::exception& error) {
    return Failure{exit_failed, error.what()};
  }
}

void check_lone_task(const RunControl& control) {
  const std::uint64_t tasks = launched_tasks();
  // Tasks may also be independent on purpose, each with a shard and a file of its own.
  if (tasks < 2 || control.shard.count > 1) return;
  const std::string problem = fmt::format(
      "{} tasks were started, but MPI has not joined them: each believes that it is alone", tasks);
  if (!control.out.empty()) {
    throw InputError(fmt::format("{}, and all would write {}. {}", problem, shown_path(control.out),
                                 lone_task_remedy()));
  }
  send_warning(control, fmt::format("{}, and does all the work. {}", problem, lone_task_remedy()));
}

int run_as_program(const std::function<int(const Executor&)>& body) {
  start_terminal();
  if (should_start_mpi()) {
    if (const std::optional<int> status = run_under_mpi(body)) return *status;
  }
  int status = exit_done;
  const std::optional<Failure> failure = failure_of([&] { status = body(ProgramThreads()); });
  if (!failure) return status;
  failure->print();
  // At a normal exit HDF5 would try again to close a file that it could not write, and crash.
  if (failure->status == exit_failed) std::_Exit(exit_failed);
  return failure->status;
}

}  // namespace cwswarm

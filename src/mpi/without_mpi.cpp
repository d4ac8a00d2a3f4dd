#include "core/messages.hpp"
#include "mpi/startup.hpp"

namespace cwswarm {

std::optional<int> run_under_mpi(const std::function<int(const Executor&)>&) {
  return std::nullopt;
}

const char* lone_task_remedy() {
  return "This cwswarm was built without MPI: start one task with `threads`, give each task a "
         "`shard` and an `out` of its own, or use a build with MPI (under srun, with "
         "--mpi=pmix)"_msg;
}

}  // namespace cwswarm

#include <fftw3-mpi.h>
#include <mpi.h>

#include <algorithm>
#include <cstdlib>

#include "mpi/mpi_executor.hpp"
#include "mpi/startup.hpp"
#include "mpi/terminal.hpp"
#include "run/clock.hpp"

namespace cwswarm {
namespace {

void start_mpi() {
  // Open MPI's default for MPI-IO keeps a shared file pointer, which we never use, in files beside
  // the result or behind a semaphore that a killed run may hold for ever. ROMIO does neither.
  setenv("OMPI_MCA_io_romio321_priority", "100", 0);
  setenv("OMPI_MCA_io_romio341_priority", "100", 0);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  fftw_mpi_init();
}

/// Every rank ends here, on a communicator that nothing else uses. Ranks that failed wait a little
/// for the rest, which may be stuck waiting for them; the lowest gives up first, and ends the job.
int end_mpi(const Executor& executor, MPI_Comm ending, const std::optional<Failure>& failure,
            int status) {
  const double patience_s = 3 + 0.2 * std::min(executor.rank(), 50);
  const std::optional<int> speaker =
      failure ? least_of_ranks(executor.rank(), ending, program_time_s() + patience_s)
              : least_of_ranks(executor.size(), ending);
  if (failure && (!speaker || *speaker == executor.rank())) {
    failure->print();
    status = failure->status;
  }
  if (!speaker) {
    MPI_Abort(MPI_COMM_WORLD, status);
  } else if (*speaker < executor.size()) {
    MPI_Bcast(&status, 1, MPI_INT, *speaker, ending);
    // MPI_Finalize would close the result file collectively, which hangs after a failed write.
    if (status == exit_failed) std::_Exit(status);
  }
  MPI_Comm_free(&ending);
  MPI_Finalize();
  return status;
}

}  // namespace

std::optional<int> run_under_mpi(const std::function<int(const Executor&)>& body) {
  start_mpi();
  MPI_Comm ending = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &ending);
  const MpiExecutor executor;
  if (!executor.is_root()) silence_terminal();
  int status = exit_done;
  const std::optional<Failure> failure = failure_of([&] { status = body(executor); });
  return end_mpi(executor, ending, failure, status);
}

const char* lone_task_remedy() {
  return "Use srun --mpi=pmix, or the mpirun of the MPI that cwswarm was built with";
}

}  // namespace cwswarm

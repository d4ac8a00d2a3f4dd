#include "run/session.hpp"

#include <fftw3-mpi.h>
#include <fmt/core.h>
#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <limits>
#include <new>
#include <numeric>
#include <optional>

#include "cwswarm/errors.hpp"
#include "run/clock.hpp"
#include "run/launch.hpp"
#include "run/stop_signals.hpp"

namespace cwswarm {
namespace {

constexpr double no_time_limit = std::numeric_limits<double>::infinity();

struct Failure {
  int status = exit_failed;
  std::string message;
};

std::optional<Failure> attempt(const std::function<void()>& step) {
  try {
    step();
    return std::nullopt;
  } catch (const InputError& error) {
    return Failure{exit_bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return Failure{exit_failed, "out of memory"};
  } catch (const std::exception& error) {
    return Failure{exit_failed, error.what()};
  }
}

void print_line(const char* label, const std::string& message) {
  std::cout.flush();
  std::fflush(stdout);
  std::fputs(fmt::format("cwswarm: {}: {}\n", label, message).c_str(), stderr);
}

/// The least of the ranks' values, or nothing if some rank has not come by `give_up_s`.
std::optional<int> least_of_ranks(int value, MPI_Comm ranks, double give_up_s = no_time_limit) {
  static int least = 0;  // outlives a request that is given up
  least = value;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &least, 1, MPI_INT, MPI_MIN, ranks, &request);
  int is_complete = 0;
  sleep_until([&] {
    MPI_Test(&request, &is_complete, MPI_STATUS_IGNORE);
    return is_complete != 0 || program_time_s() > give_up_s;
  });
  return is_complete != 0 ? std::optional(least) : std::nullopt;
}

template <class Values>
void broadcast_values(const Session& session, Values& values, MPI_Datatype type, int from) {
  if (session.size() == 1) return;
  least_of_ranks(0, MPI_COMM_WORLD);  // ranks that come early sleep here
  std::uint64_t size = values.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, from, MPI_COMM_WORLD);
  values.resize(size);
  constexpr std::uint64_t piece = 1 << 27;  // MPI counts with int
  for (std::uint64_t first = 0; first < size; first += piece) {
    MPI_Bcast(&values[first], static_cast<int>(std::min(piece, size - first)), type, from,
              MPI_COMM_WORLD);
  }
}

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
int end_mpi(const Session& session, MPI_Comm ending, const std::optional<Failure>& failure,
            int status) {
  const double patience_s = 3 + 0.2 * std::min(session.rank(), 50);
  const std::optional<int> speaker =
      least_of_ranks(failure ? session.rank() : session.size(), ending,
                     failure ? program_time_s() + patience_s : no_time_limit);
  if (failure && (!speaker || *speaker == session.rank())) {
    print_line("error", failure->message);
    status = failure->status;
  }
  if (!speaker) {
    MPI_Abort(MPI_COMM_WORLD, status);
  } else if (*speaker < session.size()) {
    MPI_Bcast(&status, 1, MPI_INT, *speaker, ending);
    // MPI_Finalize would close the result file collectively, which hangs after a failed write.
    if (status == exit_failed) std::_Exit(status);
  }
  MPI_Comm_free(&ending);
  MPI_Finalize();
  return status;
}

/// The costliest work first, each to the rank with the least so far.
std::vector<int> assign_owners(std::size_t count, std::span<const double> costs, int ranks) {
  std::vector<int> owners(count);
  if (costs.empty()) {
    for (std::size_t i = 0; i < count; ++i) owners[i] = static_cast<int>(i % ranks);
    return owners;
  }
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return costs[a] > costs[b]; });
  std::vector<double> loads(std::min<std::size_t>(ranks, count));
  for (const std::size_t i : order) {
    const auto lightest = std::min_element(loads.begin(), loads.end());
    *lightest += costs[i];
    owners[i] = static_cast<int>(lightest - loads.begin());
  }
  return owners;
}

/// Names FFTW's version and the algorithms that this processor allows.
std::string wisdom_signature() {
  char* wisdom = fftw_export_wisdom_to_string();
  const std::string text = wisdom != nullptr ? wisdom : "";
  std::free(wisdom);
  return text.substr(0, text.find('\n'));
}

}  // namespace

int Session::run(const std::function<int(const Session&)>& body) {
  program_time_s();
  catch_batch_signals();
  Session session;
  MPI_Comm ending = MPI_COMM_NULL;
  if (has_mpi_launcher()) {
    start_mpi();
    MPI_Comm_rank(MPI_COMM_WORLD, &session.rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &session.size_);
    MPI_Comm_dup(MPI_COMM_WORLD, &ending);
  }
  int status = exit_done;
  const std::optional<Failure> failure = attempt([&] { status = body(session); });
  if (ending != MPI_COMM_NULL) return end_mpi(session, ending, failure, status);
  if (!failure) return status;
  print_line("error", failure->message);
  // At a normal exit HDF5 would try again to close a file that it could not write, and crash.
  if (failure->status == exit_failed) std::_Exit(exit_failed);
  return failure->status;
}

void Session::together(const std::function<void()>& step) const {
  Failure failure;
  const std::optional<Failure> own = attempt(step);
  const int speaker = first_rank_with(own.has_value());
  if (speaker == size_) return;
  if (own) failure = *own;
  broadcast(failure.message, speaker);
  if (size_ > 1) MPI_Bcast(&failure.status, 1, MPI_INT, speaker, MPI_COMM_WORLD);
  if (failure.status == exit_bad_input) throw InputError(failure.message);
  throw RunError(failure.message);
}

void Session::on_root(const std::function<void()>& step) const {
  together([&] {
    if (is_root()) step();
  });
}

void Session::broadcast(std::string& text, int from) const {
  broadcast_values(*this, text, MPI_CHAR, from);
}

void Session::broadcast(std::vector<double>& values, int from) const {
  broadcast_values(*this, values, MPI_DOUBLE, from);
}

int Session::first_rank_with(bool condition) const {
  const int own = condition ? rank_ : size_;
  return size_ == 1 ? own : least_of_ranks(own, MPI_COMM_WORLD).value_or(own);
}

std::vector<std::vector<double>> Session::share_work(
    std::size_t count, const std::function<std::vector<double>(std::size_t)>& work,
    std::span<const double> costs) const {
  const std::vector<int> owners = assign_owners(count, costs, size_);
  std::vector<std::vector<double>> results(count);
  together([&] {
    for (std::size_t i = 0; i < count; ++i) {
      if (owners[i] == rank_) results[i] = work(i);
    }
  });
  for (std::size_t i = 0; i < count; ++i) broadcast(results[i], owners[i]);
  return results;
}

void Session::plan_transforms(const std::function<void()>& plan) const {
  on_root(plan);
  if (size_ == 1) return;
  std::string roots_signature = wisdom_signature();
  broadcast(roots_signature);
  // FFTW would abort on wisdom that names algorithms which a rank lacks.
  if (const int odd = first_rank_with(wisdom_signature() != roots_signature); odd < size_) {
    warn(
        fmt::format("FFTW has other algorithms on rank {} than on rank 0, so their results may "
                    "differ in the last bits; use nodes of one type for identical bits",
                    odd));
  } else {
    fftw_mpi_broadcast_wisdom(MPI_COMM_WORLD);
  }
  together([&] {
    if (!is_root()) plan();
  });
}

void Session::warn(const std::string& message) const {
  if (is_root()) print_line("warning", message);
}

}  // namespace cwswarm

#include "mpi/mpi_ranks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/messages.hpp"
#include "mpi/startup.hpp"
#include "run/clock.hpp"

namespace cwswarm {
namespace {

template <class Values>
void broadcast_values(Values& values, MPI_Datatype type, int from) {
  least_of_ranks(0, MPI_COMM_WORLD);  // MPI_Bcast would spin while it waits
  std::uint64_t size = values.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, from, MPI_COMM_WORLD);
  values.resize(size);
  constexpr std::uint64_t piece = 1 << 27;  // MPI counts with int
  for (std::uint64_t first = 0; first < size; first += piece) {
    MPI_Bcast(&values[first], static_cast<int>(std::min(piece, size - first)), type, from,
              MPI_COMM_WORLD);
  }
}

}  // namespace

std::optional<int> least_of_ranks(int value, MPI_Comm ranks, double give_up_s) {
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

Ranks::Ranks() {
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &on_this_node_);
  MPI_Comm_free(&node);
}

int Ranks::first_with(bool condition) const {
  const int own = condition ? rank_ : size_;
  return least_of_ranks(own, MPI_COMM_WORLD).value_or(own);
}

void Ranks::broadcast(std::string& text, int from) const {
  if (size_ > 1) broadcast_values(text, MPI_CHAR, from);
}

void Ranks::broadcast(std::vector<double>& values, int from) const {
  if (size_ > 1) broadcast_values(values, MPI_DOUBLE, from);
}

std::string Ranks::place_of(int rank) const {
  std::string host = host_name();
  broadcast(host, rank);
  return fmt::format("host {} (rank {})", printable(host), rank);
}

void Ranks::on_root(const std::function<void()>& step) const {
  together_unplaced([&] {
    if (is_root()) step();
  });
}

void Ranks::run_step(const std::function<void()>& step, bool names_host) const {
  const std::optional<Failure> own = failure_of(step);
  const int speaker = first_with(own.has_value());
  if (speaker == size_) return;
  Failure failure = own.value_or(Failure{});
  broadcast(failure.message, speaker);
  MPI_Bcast(&failure.status, 1, MPI_INT, speaker, MPI_COMM_WORLD);
  const bool fails_alike = own && own->message == failure.message;
  if (names_host && failure.status != exit_stopped && first_with(!fails_alike) < size_) {
    failure.message = fmt::format("{}. This was on {}", failure.message, place_of(speaker));
  }
  failure.rethrow();
}

}  // namespace cwswarm

#include "mpi/mpi_mailbox.hpp"

namespace cwswarm {
namespace {

constexpr int letter_tag = 1;

}  // namespace

void MpiMailbox::send(int rank, Words words) {
  is_drained();
  outbox_.push_back({std::move(words)});
  Sending& letter = outbox_.back();
  MPI_Isend(letter.words.data(), static_cast<int>(letter.words.size()), MPI_UINT64_T, rank,
            letter_tag, MPI_COMM_WORLD, &letter.request);
}

std::optional<Mailbox::Letter> MpiMailbox::receive() {
  int has_letter = 0;
  MPI_Status status;
  // A probe that finds nothing fetches what has arrived, which only the next one sees.
  for (int probes = 0; probes < 2 && has_letter == 0; ++probes) {
    MPI_Iprobe(MPI_ANY_SOURCE, letter_tag, MPI_COMM_WORLD, &has_letter, &status);
  }
  if (has_letter == 0) return std::nullopt;
  int count = 0;
  MPI_Get_count(&status, MPI_UINT64_T, &count);
  Letter letter{status.MPI_SOURCE, Words(count)};
  MPI_Recv(letter.words.data(), count, MPI_UINT64_T, letter.sender, letter_tag, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return letter;
}

bool MpiMailbox::is_drained() {
  for (; !outbox_.empty(); outbox_.pop_front()) {
    int is_sent = 0;
    MPI_Test(&outbox_.front().request, &is_sent, MPI_STATUS_IGNORE);
    if (is_sent == 0) return false;
  }
  return true;
}

}  // namespace cwswarm

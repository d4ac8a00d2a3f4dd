#pragma once

#include <mpi.h>

#include <deque>

#include "run/mailbox.hpp"

namespace cwswarm {

/// A worker's number is its rank.
class MpiMailbox final : public Mailbox {
 public:
  void send(int rank, Words words) override;
  std::optional<Letter> receive() override;
  bool is_drained() override;

 private:
  struct Sending {
    Words words;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::deque<Sending> outbox_;
};

}  // namespace cwswarm

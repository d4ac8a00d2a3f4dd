#pragma once

#include <memory>
#include <optional>

#include "run/chunk_report.hpp"

namespace cwswarm {

/// Messages between rank 0 and the workers. Sending never waits for the other side.
class Mailbox {
 public:
  struct Letter {
    int sender = 0;
    Words words;
  };

  Mailbox();
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;
  ~Mailbox();

  void send(int rank, Words words);
  std::optional<Letter> receive();

  /// Whether MPI is done with all that was sent.
  bool is_drained();

 private:
  struct Outbox;
  std::unique_ptr<Outbox> outbox_;
};

}  // namespace cwswarm
